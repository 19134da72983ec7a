#include "formats/io/output.h"

#include "formats/io/packed.h"
#include "model/base/progress.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define GATHER_SIZE ((size_t)256 << 10)
/* A shorter range joins the gathered bytes: that takes fewer system calls than copying it alone. */
#define KERNEL_COPY_MIN ((uint64_t)64 << 10)
/* Long writes are cut at multiples of this, which keeps the disk fed. */
#define STRIDE ((uint64_t)4 << 20)

struct range {
    const struct file *from; /* retained; NULL when there is no range */
    uint64_t offset;
    uint64_t size;
};

/* The content is: `written` bytes in the file, then `gathered`, then `range`. */
struct output {
    struct file *file;
    struct output *packed; /* if set, `file` is in memory, and is packed into this at the end */
    uint64_t size;         /* of all that was asked for, also after a failure */
    uint64_t limit;        /* on `size`, for content that is to be packed */
    uint64_t written;
    uint64_t written_back;
    int level;
    bool write_back;
    bool kernel_cannot_share;
    bool kernel_cannot_copy;
    bool finished;
    bool failed;
    struct error error;
    struct range range;
    size_t gathered_size;
    char *gathered;
};

struct output *output_new(int descriptor, const char *name, struct error *err)
{
    struct file *file = file_adopt(descriptor, name, err);
    if (!file)
        return NULL;
    struct output *output = calloc(1, sizeof *output);
    char *gathered = malloc(GATHER_SIZE);
    if (!output || !gathered) {
        free(output);
        free(gathered);
        release(file);
        error_memory(err);
        return NULL;
    }
    output->file = file;
    output->gathered = gathered;
    output->level = LEVEL_DEFAULT;
    return output;
}

struct output *output_in_memory(const char *name, struct error *err)
{
    int descriptor = descriptor_in_memory(name, err);
    return descriptor < 0 ? NULL : output_new(descriptor, name, err);
}

void output_free(struct output *output)
{
    while (output) {
        struct output *packed = output->packed;
        release(output->range.from);
        release(output->file);
        free(output->gathered);
        free(output);
        output = packed;
    }
}

void output_set_level(struct output *output, int level)
{
    output->level = level;
}

int output_level(const struct output *output)
{
    return output->level;
}

void output_pack_with(struct output *output, const struct compression *codec)
{
    assert(output->size == 0 && !output->packed);
    if (!codec)
        return;
    struct output *other = output_in_memory(output->file->name, &output->error);
    output->failed = !other;
    if (!other)
        return;
    struct output content = *other;
    *other = *output;
    *output = content;
    output->packed = other;
    output->level = other->level;
    output->limit = unpacked_limit(UINT64_MAX);
    output->file->codec = codec;
    output->file->packed = retain(other->file);
}

/* Whether content that is to be packed stays within `limit`. */
static bool within(struct output *output, uint64_t limit)
{
    const struct compression *codec = output->file->codec;
    return !codec || output->size <= limit ||
           error_set(&output->error, EINVAL,
                     "the %s data would hold too much to be opened again; %s the file first, or "
                     "write one that is not compressed",
                     codec->name, codec->command);
}

void output_write_back_early(struct output *output)
{
    output->write_back = true;
}

static void advance(struct output *output, uint64_t size)
{
    output->written += size;
    progress_advance(size);
    uint64_t end = output->written - output->written % STRIDE;
    if (!output->write_back || end == output->written_back)
        return;
    /* Only a hint: the fsync that follows reports any failure to write. */
    (void)sync_file_range(output->file->descriptor, (off_t)output->written_back,
                          (off_t)(end - output->written_back), SYNC_FILE_RANGE_WRITE);
    output->written_back = end;
}

static size_t within_stride(const struct output *output, uint64_t size)
{
    uint64_t room = STRIDE - output->written % STRIDE;
    return (size_t)(size < room ? size : room);
}

static bool write_through(struct output *output, const char *data, size_t size)
{
    while (size > 0) {
        struct span piece = {data, within_stride(output, size)};
        if (!descriptor_write(output->file->descriptor, output->written, piece, output->file->name,
                              &output->error))
            return false;
        advance(output, piece.size);
        data += piece.size;
        size -= piece.size;
    }
    return true;
}

static bool flush_gathered(struct output *output)
{
    size_t size = output->gathered_size;
    output->gathered_size = 0;
    return write_through(output, output->gathered, size);
}

/* Takes from `range` what the kernel will copy. If it fails, a plain copy finds out which side. */
static void copy_in_kernel(struct output *output, struct range *range)
{
    while (range->size > 0 && !output->kernel_cannot_copy) {
        off_t from = (off_t)range->offset;
        off_t to = (off_t)output->written;
        ssize_t count = copy_file_range(range->from->descriptor, &from, output->file->descriptor,
                                        &to, within_stride(output, range->size), 0);
        if (count <= 0) {
            output->kernel_cannot_copy = true;
            return;
        }
        advance(output, (uint64_t)count);
        range->offset += (uint64_t)count;
        range->size -= (uint64_t)count;
    }
}

static bool gather_range(struct output *output, struct range range)
{
    while (range.size > 0) {
        if (output->gathered_size == GATHER_SIZE && !flush_gathered(output))
            return false;
        size_t room = GATHER_SIZE - output->gathered_size;
        size_t size = range.size < room ? (size_t)range.size : room;
        if (!file_read(range.from, range.offset, output->gathered + output->gathered_size, size,
                       &output->error))
            return false;
        output->gathered_size += size;
        range.offset += size;
        range.size -= size;
    }
    return true;
}

/* Takes from the start of a long `range` what the filesystem will share, in one call. */
static bool share_range(struct output *output, struct range *range)
{
    if (output->kernel_cannot_share || (range->offset - output->written) % SHARING_UNIT != 0)
        return true;
    uint64_t head = -range->offset % SHARING_UNIT;
    if (!gather_range(output, (struct range){range->from, range->offset, head}) ||
        !flush_gathered(output))
        return false;
    range->offset += head;
    range->size -= head;
    struct file_clone_range units = {.src_fd = range->from->descriptor,
                                     .src_offset = range->offset,
                                     .src_length = range->size - range->size % SHARING_UNIT,
                                     .dest_offset = output->written};
    output->kernel_cannot_share = ioctl(output->file->descriptor, FICLONERANGE, &units) != 0;
    if (!output->kernel_cannot_share) {
        advance(output, units.src_length);
        range->offset += units.src_length;
        range->size -= units.src_length;
    }
    return true;
}

static bool copy_range(struct output *output, struct range range)
{
    if (range.size >= KERNEL_COPY_MIN) {
        if (!flush_gathered(output) || !share_range(output, &range))
            return false;
        copy_in_kernel(output, &range);
        if (!file_unchanged(range.from, &output->error))
            return false;
    }
    return gather_range(output, range);
}

static bool flush_range(struct output *output)
{
    struct range range = output->range;
    output->range = (struct range){0};
    bool ok = !range.from || copy_range(output, range);
    release(range.from);
    return ok;
}

static bool add_bytes(struct output *output, const char *data, size_t size)
{
    if (!flush_range(output))
        return false;
    if (size > GATHER_SIZE - output->gathered_size && !flush_gathered(output))
        return false;
    if (size >= GATHER_SIZE)
        return write_through(output, data, size);
    memcpy(output->gathered + output->gathered_size, data, size);
    output->gathered_size += size;
    return true;
}

void output_write(struct output *output, const void *data, size_t size)
{
    output->size += size;
    if (!output->failed && size > 0)
        output->failed = !within(output, output->limit) || !add_bytes(output, data, size);
}

static bool add_range(struct output *output, const struct file *from, uint64_t offset,
                      uint64_t size)
{
    if (!file_holds(from, offset, size, &output->error))
        return false;
    struct range *range = &output->range;
    if (range->from == from && range->offset + range->size == offset) {
        range->size += size;
        return true;
    }
    if (!flush_range(output))
        return false;
    *range = (struct range){retain(from), offset, size};
    return true;
}

void output_copy(struct output *output, const struct file *from, uint64_t offset, uint64_t size)
{
    output->size += size;
    if (!output->failed && size > 0)
        output->failed = !within(output, output->limit) || !add_range(output, from, offset, size);
}

struct file *output_file(const struct output *output)
{
    return output->file;
}

uint64_t output_size(const struct output *output)
{
    return output->size;
}

bool output_ok(const struct output *output, struct error *err)
{
    if (output->failed)
        *err = output->error;
    return !output->failed;
}

static bool flush(struct output *output)
{
    return flush_range(output) && flush_gathered(output) &&
           file_restamp(output->file, &output->error);
}

static bool pack(struct output *output)
{
    struct output *packed = output->packed;
    packed->level = output->level;
    if (!pack_file(output->file, output->file->codec, packed, &output->error))
        return false;
    packed->failed = !flush(packed);
    return output_ok(packed, &output->error) && within(output, unpacked_limit(packed->size));
}

struct file *output_finish(struct output *output, struct error *err)
{
    if (!output->failed && !output->finished)
        output->failed = !flush(output) || (output->packed && !pack(output));
    output->finished = true;
    return output_ok(output, err) ? retain(output->file) : NULL;
}
