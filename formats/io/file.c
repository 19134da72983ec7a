#include "formats/io/file.h"

#include "model/base/bounds.h"
#include "model/base/parallel.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* The last close of a replaced file frees its blocks, which takes a third as long as the save. */
#define SLOW_TO_FREE ((uint64_t)8 << 20)

#define READ_STEP ((size_t)1 << 20)

static void *close_descriptor(void *descriptor)
{
    close((int)(intptr_t)descriptor);
    return NULL;
}

static bool close_in_background(int descriptor)
{
    /* The thread inherits this mask: a signal that it took would wake nobody. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_t thread;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    int failure = pthread_create(&thread, NULL, close_descriptor, (void *)(intptr_t)descriptor);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (failure == 0)
        pthread_detach(thread);
    return failure == 0;
}

static void file_destroy(void *object)
{
    struct file *file = object;
    struct stat status;
    if (file->size < SLOW_TO_FREE || fstat(file->descriptor, &status) != 0 || status.st_nlink > 0 ||
        !close_in_background(file->descriptor))
        close(file->descriptor);
    release(file->packed);
    free(file->name);
    free(file);
}

bool file_restamp(struct file *file, struct error *err)
{
    struct stat status;
    if (fstat(file->descriptor, &status) != 0)
        return error_errno(err, "%s: cannot read", file->name);
    file->size = (uint64_t)status.st_size;
    file->modified = status.st_mtim;
    return true;
}

void file_set_mtime_back(const struct file *file)
{
    struct timespec times[2] = {{.tv_nsec = UTIME_OMIT}, file->modified};
    if (times[1].tv_nsec-- == 0)
        times[1] = (struct timespec){times[1].tv_sec - 1, NANOSECONDS - 1};
    (void)futimens(file->descriptor, times);
}

struct file *file_adopt(int descriptor, const char *name, struct error *err)
{
    struct file *file = calloc(1, sizeof *file);
    if (!file) {
        close(descriptor);
        error_memory(err);
        return NULL;
    }
    shared_init(&file->shared, file_destroy);
    file->descriptor = descriptor;
    file->name = strdup(name);
    if (file->name ? file_restamp(file, err) : error_memory(err))
        return file;
    release(file);
    return NULL;
}

int descriptor_in_memory(const char *name, struct error *err)
{
    int descriptor = memfd_create("heliosfs", MFD_CLOEXEC);
    if (descriptor < 0)
        error_errno(err, "%s: cannot make a copy in memory", name);
    return descriptor;
}

bool descriptor_write(int descriptor, uint64_t offset, struct span bytes, const char *name,
                      struct error *err)
{
    for (size_t done = 0; done < bytes.size;) {
        ssize_t count =
            pwrite(descriptor, bytes.data + done, bytes.size - done, (off_t)(offset + done));
        if (count == 0)
            errno = ENOSPC;
        if (count > 0)
            done += (size_t)count;
        else if (errno != EINTR)
            return error_errno(err, "%s: cannot write", name);
    }
    return true;
}

struct file *file_from_bytes(struct span bytes, const char *name, struct error *err)
{
    int descriptor = descriptor_in_memory(name, err);
    if (descriptor < 0)
        return NULL;
    if (descriptor_write(descriptor, 0, bytes, name, err))
        return file_adopt(descriptor, name, err);
    close(descriptor);
    return NULL;
}

static bool changed(const struct file *file, struct error *err)
{
    return error_set(err, ESTALE, "%s: another program changed it in place; try again", file->name);
}

bool file_unchanged(const struct file *file, struct error *err)
{
    struct stat status;
    if (fstat(file->descriptor, &status) != 0)
        return error_errno(err, "%s: cannot read", file->name);
    if (file->overwritten || (uint64_t)status.st_size != file->size ||
        !time_equal(status.st_mtim, file->modified))
        return changed(file, err);
    return true;
}

bool file_holds(const struct file *file, uint64_t offset, uint64_t size, struct error *err)
{
    if (offset <= file->size && size <= file->size - offset)
        return true;
    return error_set(err, EIO, "%s: byte %ju: the file is cut short; restore it from a copy",
                     file->name, (uintmax_t)file->size);
}

bool file_read(const struct file *file, uint64_t offset, void *out, size_t size, struct error *err)
{
    if (!file_holds(file, offset, size, err))
        return false;
    for (size_t done = 0; done < size;) {
        ssize_t count =
            pread(file->descriptor, (char *)out + done, size - done, (off_t)(offset + done));
        if (count == 0)
            return changed(file, err);
        if (count > 0)
            done += (size_t)count;
        else if (errno != EINTR)
            return error_errno(err, "%s: byte %ju: cannot read", file->name,
                               (uintmax_t)(offset + done));
    }
    /* A write moves the mtime before it moves any data, so looking afterwards is enough. */
    return file_unchanged(file, err);
}

bool file_read_range(const struct file *file, uint64_t start, uint64_t end, struct buffer *out,
                     struct error *err)
{
    out->size = 0;
    char *room = buffer_room(out, end - start + 1);
    if (!room)
        return error_memory(err);
    out->size = end - start;
    return file_read(file, start, room, out->size, err);
}

struct whole_read {
    const struct file *file;
    char *out;
};

static bool read_step(void *context, size_t index, struct error *err)
{
    const struct whole_read *job = context;
    size_t start = index * READ_STEP;
    size_t size = job->file->size - start < READ_STEP ? (size_t)job->file->size - start : READ_STEP;
    memory_will_fill(job->out + start, size);
    return file_read(job->file, start, job->out + start, size, err);
}

bool file_read_whole(const struct file *file, struct buffer *out, struct error *err)
{
    out->size = 0;
    struct whole_read job = {file, buffer_room(out, file->size + 1)};
    if (!job.out)
        return error_memory(err);
    out->size = file->size;
    return parallel_for((out->size + READ_STEP - 1) / READ_STEP, read_step, &job, err);
}

bool file_read_head(const struct file *file, struct buffer *head, struct error *err)
{
    return file_read_range(file, 0, file->size < HEAD_SIZE_MAX ? file->size : HEAD_SIZE_MAX, head,
                           err);
}
