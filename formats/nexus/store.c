#include "formats/nexus/store.h"

#include "formats/io/location.h"
#include "formats/nexus/page_sums.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <unistd.h>

#define PAGE_BYTES ((uint64_t)4096)
#define TRIM_STEP ((size_t)128 << 10)

struct page {
    struct shared shared;
    char bytes[PAGE_BYTES];
};

/* What all versions share. The lock guards the file's stamp and sums, the list, and each one's
 * `pages`. */
struct disk {
    struct shared shared;
    pthread_rwlock_t lock;
    struct file *file;
    struct page_sums sums;
    bool noting; /* reads supply the sums */
    LIST_HEAD(, store) versions;
    char path[];
};

struct store {
    struct shared shared;
    struct disk *disk;
    LIST_ENTRY(store) link;
    uint64_t size;
    bool settled;
    size_t page_count;
    struct page **pages; /* NULL, or NULL at an index: the file still holds that page */
};

static void destroy_disk(void *object)
{
    struct disk *disk = object;
    pthread_rwlock_destroy(&disk->lock);
    page_sums_free(&disk->sums);
    release(disk->file);
    free(disk);
}

static void destroy_store(void *object)
{
    struct store *store = object;
    pthread_rwlock_wrlock(&store->disk->lock);
    LIST_REMOVE(store, link);
    pthread_rwlock_unlock(&store->disk->lock);
    for (size_t i = 0; i < store->page_count; i++)
        release(store->pages[i]);
    free(store->pages);
    release(store->disk);
    free(store);
}

static struct store *new_version(struct disk *disk, uint64_t size, struct error *err)
{
    struct store *store = shared_new(sizeof *store, destroy_store, err);
    if (!store)
        return NULL;
    store->disk = retain(disk);
    store->size = size;
    pthread_rwlock_wrlock(&disk->lock);
    LIST_INSERT_HEAD(&disk->versions, store, link);
    pthread_rwlock_unlock(&disk->lock);
    return store;
}

struct store *store_open(const struct folder *folder, const char *path, struct error *err)
{
    struct disk *disk = shared_new(sizeof *disk + strlen(path) + 1, destroy_disk, err);
    if (!disk)
        return NULL;
    disk->lock = (pthread_rwlock_t)PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
    memcpy(disk->path, path, strlen(path) + 1);
    disk->file = folder_open_file(folder, path, err);
    struct store *store = disk->file ? new_version(disk, disk->file->size, err) : NULL;
    release(disk);
    if (store)
        store->settled = true;
    return store;
}

struct store *store_successor(const struct store *store, uint64_t size, struct error *err)
{
    return new_version(store->disk, size, err);
}

void store_settle(struct store *store)
{
    store->settled = true;
}

const char *store_path(const struct store *store)
{
    return store->disk->path;
}

const char *store_name(const struct store *store)
{
    return store->disk->file->name;
}

uint64_t store_size(const struct store *store)
{
    return store->size;
}

uint64_t store_file_size(const struct store *store)
{
    return store->disk->file->size;
}

struct timespec store_modified(const struct store *store)
{
    return store->disk->file->modified;
}

static size_t part_below(uint64_t limit, uint64_t offset, size_t size)
{
    return offset >= limit ? 0 : limit - offset < size ? (size_t)(limit - offset) : size;
}

static bool read_locked(const struct store *store, uint64_t offset, char *out, size_t size,
                        struct error *err)
{
    const struct file *file = store->disk->file;
    size_t held = part_below(store->size, offset, size);
    size_t on_disk = part_below(file->size, offset, held);
    if (on_disk > 0 && !file_read(file, offset, out, on_disk, err))
        return false;
    if (store->disk->noting)
        page_sums_note(&store->disk->sums, offset, (struct span){out, on_disk});
    memset(out + on_disk, 0, size - on_disk);
    for (size_t done = 0; store->pages && done < held;) {
        uint64_t index = (offset + done) / PAGE_BYTES;
        size_t within = (offset + done) % PAGE_BYTES;
        size_t step = part_below(PAGE_BYTES, within, held - done);
        if (index < store->page_count && store->pages[index])
            memcpy(out + done, store->pages[index]->bytes + within, step);
        done += step;
    }
    return true;
}

bool store_read(const struct store *store, uint64_t offset, void *out, size_t size,
                struct error *err)
{
    if (size == 0)
        return true;
    pthread_rwlock_rdlock(&store->disk->lock);
    bool ok = read_locked(store, offset, out, size, err);
    pthread_rwlock_unlock(&store->disk->lock);
    return ok;
}

/* Stores grow by holes, which need not be read. */
static uint64_t end_of_data(const struct store *store)
{
    return store->pages ? store->size : file_end_of_data(store->disk->file);
}

bool store_start_sums(struct store *store, struct error *err)
{
    return (store->disk->noting = page_sums_start(&store->disk->sums, store->disk->file, err));
}

bool store_complete_sums(const struct store *store, struct error *err)
{
    struct disk *disk = store->disk;
    pthread_rwlock_wrlock(&disk->lock);
    disk->noting = false;
    bool ok = page_sums_complete(&disk->sums, err);
    pthread_rwlock_unlock(&disk->lock);
    return ok;
}

bool store_same_bytes(const struct store *store)
{
    struct disk *disk = store->disk;
    struct error err;
    if (!disk->sums.file)
        return false;
    pthread_rwlock_rdlock(&disk->lock);
    bool same = page_sums_check(&disk->sums, &err);
    pthread_rwlock_unlock(&disk->lock);
    if (!same && err.code == ESTALE)
        disk->file->overwritten = true;
    return same;
}

bool store_trim(struct store *store, struct error *err)
{
    char *bytes = malloc(TRIM_STEP);
    if (!bytes)
        return error_memory(err);
    uint64_t end = end_of_data(store);
    bool ok = true;
    for (size_t left = 0; ok && end > 0 && left == 0;) {
        left = end < TRIM_STEP ? (size_t)end : TRIM_STEP;
        end -= left;
        ok = store_read(store, end, bytes, left, err);
        if (!ok || bytes_are_zero(bytes, left))
            left = 0;
        while (left > 0 && bytes[left - 1] == 0)
            left--;
        end += left;
    }
    free(bytes);
    if (ok)
        store->size = end;
    return ok;
}

static bool make_page_table(struct store *store, struct error *err)
{
    size_t count = (size_t)(store->size / PAGE_BYTES) + 1;
    if (count <= store->page_count)
        return true;
    struct page **pages = reallocarray(store->pages, count, sizeof *pages);
    if (!pages)
        return error_memory(err);
    memset(pages + store->page_count, 0, (count - store->page_count) * sizeof *pages);
    store->pages = pages;
    store->page_count = count;
    return true;
}

static struct page *page_on_disk(const struct disk *disk, uint64_t index, struct error *err)
{
    struct page *page = shared_new(sizeof *page, free, err);
    if (!page)
        return NULL;
    size_t size = part_below(disk->file->size, index * PAGE_BYTES, PAGE_BYTES);
    if (size == 0 || file_read(disk->file, index * PAGE_BYTES, page->bytes, size, err))
        return page;
    release(page);
    return NULL;
}

bool store_overlay(struct store *store, uint64_t offset, struct span bytes, struct error *err)
{
    if (store->size < offset + bytes.size)
        store->size = offset + bytes.size;
    if (!make_page_table(store, err))
        return false;
    for (size_t done = 0; done < bytes.size;) {
        uint64_t index = (offset + done) / PAGE_BYTES;
        size_t within = (offset + done) % PAGE_BYTES;
        size_t step = part_below(PAGE_BYTES, within, bytes.size - done);
        if (!store->pages[index] && !(store->pages[index] = page_on_disk(store->disk, index, err)))
            return false;
        memcpy(store->pages[index]->bytes + within, bytes.data + done, step);
        done += step;
    }
    return true;
}

static bool preserve_page(struct disk *disk, uint64_t index, struct error *err)
{
    struct page *page = NULL;
    bool ok = true;
    for (struct store *store = LIST_FIRST(&disk->versions); ok && store;
         store = LIST_NEXT(store, link)) {
        if (!store->settled || index * PAGE_BYTES >= store->size)
            continue;
        ok = make_page_table(store, err);
        if (ok && !store->pages[index]) {
            ok = page || (page = page_on_disk(disk, index, err));
            store->pages[index] = retain(page);
        }
    }
    release(page);
    return ok;
}

bool store_preserve(const struct store *store, uint64_t offset, uint64_t size, struct error *err)
{
    struct page_sums *sums = &store->disk->sums;
    pthread_rwlock_wrlock(&store->disk->lock);
    bool ok = !sums->file || size == 0 || page_sums_check_and_forget(sums, offset, size, err);
    for (uint64_t index = offset / PAGE_BYTES; ok && index * PAGE_BYTES < offset + size; index++)
        ok = preserve_page(store->disk, index, err);
    pthread_rwlock_unlock(&store->disk->lock);
    return ok;
}

int store_begin_writing(const struct store *store, const struct folder *folder, struct error *err)
{
    struct disk *disk = store->disk;
    int descriptor = openat(folder->descriptor, disk->path, O_RDWR | O_CLOEXEC | O_NONBLOCK);
    struct stat read;
    struct stat written;
    if (descriptor < 0 || fstat(disk->file->descriptor, &read) != 0 ||
        fstat(descriptor, &written) != 0) {
        error_errno(err, "%s: cannot write", disk->file->name);
    } else if (!same_inode(&read, &written)) {
        error_set(err, ESTALE, "%s: another program replaced it; redo the edit", disk->file->name);
    } else {
        pthread_rwlock_wrlock(&disk->lock);
        return descriptor;
    }
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

void store_end_writing(const struct store *store, int descriptor)
{
    struct file *file = store->disk->file;
    /* After a failure the file looks changed by another program, and is opened again. */
    struct error ignored;
    if (file_restamp(file, &ignored)) {
        file_set_mtime_back(file);
        (void)!file_restamp(file, &ignored);
    }
    pthread_rwlock_unlock(&store->disk->lock);
    close(descriptor);
}
