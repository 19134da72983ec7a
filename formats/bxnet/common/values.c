#include "formats/bxnet/common/values.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>

#define SCAN_SIZE ((size_t)2 << 20)

struct block_starts {
    struct shared shared;
    pthread_mutex_t lock;
    uint64_t *starts; /* set once */
};

static uint64_t entry_size(struct type type)
{
    return type.kind == KIND_WEIGHTED_MULTICATEGORY ? 8 : 4;
}

uint64_t bx_members_size(struct type type, uint64_t slots, uint64_t entries)
{
    return 2 * sizeof(uint64_t) + (slots + 1) * sizeof(uint32_t) + entries * entry_size(type);
}

uint64_t bx_members_entries(const struct values *values)
{
    return (values->extent.size - bx_members_size(values->type, values->slots, 0)) /
           entry_size(values->type);
}

struct extent bx_members_part(const struct values *values, enum member_part part, uint64_t first,
                              uint64_t count)
{
    uint64_t start =
        part == PART_OFFSETS ? sizeof(uint64_t) : bx_members_size(values->type, values->slots, 0);
    if (part == PART_WEIGHTS)
        first += bx_members_entries(values);
    return (struct extent){values->extent.offset + start + first * 4, count * 4};
}

bool bx_members_offsets(const struct stream *stream, const struct values *values, uint64_t first,
                        size_t count, uint32_t *out, struct error *err)
{
    struct extent extent = bx_members_part(values, PART_OFFSETS, first, count);
    if (!bx_stream_read(stream, extent, out, err))
        return false;
    uint64_t entries = bx_members_entries(values);
    for (size_t i = 0; i < count; i++)
        if (out[i] > entries || (i > 0 && out[i] < out[i - 1]))
            return bx_damaged(stream, extent.offset + i * sizeof *out, err,
                              "offset %" PRIu32 " in the values of %s is %s", out[i],
                              QUOTE(values->name, strlen(values->name)),
                              out[i] > entries ? "past the last entry" : "below the one before it");
    return true;
}

static bool scan_members(const struct stream *stream, const struct values *values, uint64_t *starts,
                         struct error *err)
{
    uint32_t offsets[BLOCK_ROWS + 1];
    for (size_t i = 0; i < blocks_for(values->slots); i++) {
        if (!bx_members_offsets(stream, values, (uint64_t)i * BLOCK_ROWS,
                                rows_in_block(values->slots, i) + 1, offsets, err))
            return false;
        starts[i] = offsets[0];
    }
    starts[blocks_for(values->slots)] = bx_members_entries(values);
    return true;
}

bool bx_string_overruns(const struct stream *stream, const struct values *values, uint64_t offset,
                        struct error *err)
{
    return bx_damaged(stream, offset, err, "a string runs past the end of the values of %s",
                      QUOTE(values->name, strlen(values->name)));
}

struct string_scan {
    const struct stream *stream;
    const struct values *values;
    char *batch;
    struct extent held; /* what `batch` has; this and `at` count from the start of the values */
    uint64_t at;
};

static bool read_batch(struct string_scan *scan, struct error *err)
{
    struct extent whole = scan->values->extent;
    uint64_t left = whole.size - scan->at;
    if (left < sizeof(uint32_t))
        return bx_string_overruns(scan->stream, scan->values, whole.offset + scan->at, err);
    scan->held = (struct extent){scan->at, left < SCAN_SIZE ? left : SCAN_SIZE};
    return bx_stream_scan(scan->stream, whole,
                          (struct extent){whole.offset + scan->at, scan->held.size}, scan->batch,
                          err);
}

static bool skip_strings(struct string_scan *scan, uint64_t count, struct error *err)
{
    struct extent whole = scan->values->extent;
    for (uint64_t i = 0; i < count; i++) {
        if (scan->at + sizeof(uint32_t) > extent_end(scan->held) && !read_batch(scan, err))
            return false;
        uint32_t size = load_u32(scan->batch + (scan->at - scan->held.offset));
        uint64_t next = scan->at + sizeof size + (size == MISSING_STRING ? 0 : size);
        if (next > whole.size)
            return bx_string_overruns(scan->stream, scan->values, whole.offset + scan->at, err);
        scan->at = next;
    }
    return true;
}

static bool scan_strings(const struct stream *stream, const struct values *values, uint64_t *starts,
                         struct error *err)
{
    struct extent whole = values->extent;
    struct string_scan scan = {.stream = stream, .values = values};
    scan.batch = malloc(whole.size < SCAN_SIZE ? (size_t)whole.size + 1 : SCAN_SIZE);
    if (!scan.batch)
        return error_memory(err);
    bool ok = true;
    for (size_t i = 0; ok && i < blocks_for(values->slots); i++) {
        ok = skip_strings(&scan, (uint64_t)rows_in_block(values->slots, i) * values->type.dimension,
                          err);
        starts[i + 1] = scan.at;
    }
    free(scan.batch);
    if (ok && scan.at != whole.size)
        return bx_damaged(stream, whole.offset + scan.at, err,
                          "%" PRIu64 " surplus bytes follow the last string of %s",
                          whole.size - scan.at, QUOTE(values->name, strlen(values->name)));
    return ok;
}

static uint64_t *scan(const struct stream *stream, const struct values *values, struct error *err)
{
    uint64_t *starts = calloc(blocks_for(values->slots) + 1, sizeof *starts);
    if (!starts) {
        error_memory(err);
        return NULL;
    }
    if ((values->type.kind == KIND_STRING ? scan_strings : scan_members)(stream, values, starts,
                                                                         err))
        return starts;
    free(starts);
    return NULL;
}

const uint64_t *bx_values_starts(const struct stream *stream, const struct values *values,
                                 struct error *err)
{
    struct block_starts *index = values->starts;
    pthread_mutex_lock(&index->lock);
    if (!index->starts)
        index->starts = scan(stream, values, err);
    const uint64_t *starts = index->starts;
    pthread_mutex_unlock(&index->lock);
    return starts;
}

static void destroy_starts(void *object)
{
    struct block_starts *index = object;
    pthread_mutex_destroy(&index->lock);
    free(index->starts);
    free(index);
}

struct block_starts *bx_starts_new(uint64_t *known, struct error *err)
{
    struct block_starts *index = malloc(sizeof *index);
    if (!index) {
        free(known);
        error_memory(err);
        return NULL;
    }
    *index = (struct block_starts){.lock = PTHREAD_MUTEX_INITIALIZER, .starts = known};
    shared_init(&index->shared, destroy_starts);
    return index;
}
