#include "fs/content/content.h"

#include "fs/content/row_text.h"
#include "fs/content/short_text.h"
#include "model/base/cache.h"
#include "model/base/parallel.h"
#include "model/base/search.h"

#include <errno.h>
#include <stdlib.h>

#define CHUNK_SEGMENT ((size_t)1 << 20)
#define LARGE_SEGMENT ((size_t)1 << 20)
#define STREAM_BATCH 32

/* A block of rows, or a stretch of a chunk. */
struct segment {
    uint64_t end; /* counted from the end of the head */
    uint64_t key; /* in the cache; versions that share the segment share the key */
};

struct rendition {
    struct shared shared;
    struct buffer head; /* all of a short file; a table's header */
    struct row_text rows;
    struct container *container; /* set for a chunk */
    size_t chunk;
    bool raw; /* a chunk whose bytes are read as they are, not printed in parts */
    size_t segment_count;
    struct segment *segments; /* NULL until measured */
};

struct segment_text {
    struct shared shared;
    struct span text;
    char bytes[];
};

static void destroy_rendition(void *object)
{
    struct rendition *rendition = object;
    buffer_free(&rendition->head);
    row_text_free(&rendition->rows);
    release(rendition->container);
    free(rendition->segments);
    free(rendition);
}

struct rendition *rendition_of_text(struct buffer *text, struct error *err)
{
    struct rendition *rendition = text->failed ? NULL : calloc(1, sizeof *rendition);
    if (!rendition) {
        buffer_free(text);
        error_memory(err);
        return NULL;
    }
    shared_init(&rendition->shared, destroy_rendition);
    rendition->head = *text;
    *text = (struct buffer){0};
    return rendition;
}

struct rendition *rendition_new(const struct place *place, const struct view *view,
                                struct error *err)
{
    struct rendition *rendition = rendition_of_text(&(struct buffer){0}, err);
    if (!rendition)
        return NULL;
    bool ok = true;
    if (place->kind == PLACE_CHUNK) {
        const struct chunk *chunk = place_chunk(place, view->container);
        rendition->container = retain(view->container);
        rendition->chunk = (size_t)(chunk - view->container->chunks);
        rendition->raw = chunk->parts == 0;
        rendition->segment_count =
            rendition->raw ? (chunk->size + CHUNK_SEGMENT - 1) / CHUNK_SEGMENT : chunk->parts;
    } else if (place_has_rows(place)) {
        ok = row_text_init(&rendition->rows, place, view->graph, &rendition->head, err);
        rendition->segment_count = blocks_for(view->graph->scopes[place->scope].slots);
    } else {
        ok = short_text_print(&rendition->head, place, view, err);
    }
    if (ok)
        return rendition;
    release(rendition);
    return NULL;
}

static size_t chunk_segment_size(const struct rendition *rendition, size_t index)
{
    uint64_t left = rendition->container->chunks[rendition->chunk].size - index * CHUNK_SEGMENT;
    return left < CHUNK_SEGMENT ? (size_t)left : CHUNK_SEGMENT;
}

static bool add_chunk_bytes(const struct rendition *rendition, uint64_t offset, size_t size,
                            struct buffer *out, struct error *err)
{
    const struct container *container = rendition->container;
    char *room = buffer_room(out, size);
    if (!room)
        return error_memory(err);
    if (!container->format->read_chunk(container, rendition->chunk, offset, room, size, err))
        return false;
    out->size += size;
    return true;
}

static bool print_segment(const struct rendition *rendition, size_t index, struct buffer *out,
                          struct error *err)
{
    const struct container *container = rendition->container;
    if (!container)
        return row_text_print(out, &rendition->rows, index, err);
    if (!rendition->raw)
        return container->format->print_chunk(container, rendition->chunk, index, out, err) &&
               buffer_ok(out, err);
    return add_chunk_bytes(rendition, index * CHUNK_SEGMENT, chunk_segment_size(rendition, index),
                           out, err);
}

/* A copy of the exact size: a buffer shrunk in place leaves a hole too small for the next one. */
static struct segment_text *segment_text_new(struct span text, struct error *err)
{
    struct segment_text *segment = malloc(sizeof *segment + text.size);
    if (!segment) {
        error_memory(err);
        return NULL;
    }
    shared_init(&segment->shared, free);
    segment->text = (struct span){segment->bytes, text.size};
    if (text.size > 0)
        memcpy(segment->bytes, text.data, text.size);
    return segment;
}

static struct segment_text *segment_text(const struct rendition *rendition, size_t index,
                                         struct error *err)
{
    uint64_t key =
        rendition->segments && !rendition->container ? rendition->segments[index].key : 0;
    struct segment_text *segment = key ? cache_find(key, index) : NULL;
    if (segment)
        return segment;
    struct buffer text = {0};
    if (print_segment(rendition, index, &text, err))
        segment = segment_text_new(buffer_span(&text), err);
    buffer_free(&text);
    if (segment && key)
        cache_put(key, index, segment, sizeof *segment + segment->text.size);
    return segment;
}

static bool segment_same(const struct rendition *a, const struct rendition *b, size_t index)
{
    if (index >= a->segment_count || index >= b->segment_count)
        return false;
    if (a->container)
        return a->container == b->container;
    return row_text_same(&a->rows, &b->rows, index);
}

static uint64_t segment_start(const struct rendition *rendition, size_t index)
{
    return index > 0 ? rendition->segments[index - 1].end : 0;
}

/* The segments to print. While they are measured, `end` holds a segment's size. */
struct measuring {
    struct rendition *rendition;
    size_t *unknown;
    size_t count;
    bool (*wanted)(void *context);
    void *context;
};

/* Backwards, so that a file larger than the cache leaves its start there for the reader. */
static bool measure_segment(void *context, size_t task, struct error *err)
{
    struct measuring *work = context;
    if (work->wanted && !work->wanted(work->context))
        return error_set(err, EINTR, "interrupted");
    size_t index = work->unknown[work->count - 1 - task];
    struct segment_text *segment = segment_text(work->rendition, index, err);
    if (!segment)
        return false;
    work->rendition->segments[index].end = segment->text.size;
    release(segment);
    return true;
}

bool rendition_measure(struct rendition *rendition, const struct rendition *previous,
                       bool (*wanted)(void *context), void *context, struct error *err)
{
    size_t count = rendition->segment_count;
    if (count == 0)
        return true;
    struct segment *segments = rendition->segments = calloc(count, sizeof *segments);
    struct measuring work = {rendition, calloc(count, sizeof(size_t)), 0, wanted, context};
    if (!segments || !work.unknown) {
        free(work.unknown);
        return error_memory(err);
    }
    uint64_t key = next_serial();
    for (size_t i = 0; i < count; i++) {
        if (rendition->raw) {
            segments[i].end = chunk_segment_size(rendition, i);
        } else if (previous && segment_same(rendition, previous, i)) {
            segments[i] = previous->segments[i];
            segments[i].end -= segment_start(previous, i);
        } else {
            segments[i].key = key;
            work.unknown[work.count++] = i;
        }
    }
    bool ok = parallel_for(work.count, measure_segment, &work, err);
    free(work.unknown);
    for (size_t i = 1; i < count; i++)
        segments[i].end += segments[i - 1].end;
    return ok;
}

uint64_t rendition_size(const struct rendition *rendition)
{
    return rendition->head.size + segment_start(rendition, rendition->segment_count);
}

static size_t segment_at(const struct rendition *rendition, uint64_t offset)
{
    size_t low = 0;
    SEARCH_PAST(low, rendition->segment_count, i, rendition->segments[i].end <= offset);
    return low;
}

/* Adds the part of `text`, which lies at `start` in the file, that is between `from` and `to`. */
static void add_overlap(struct buffer *out, struct span text, uint64_t start, uint64_t from,
                        uint64_t to)
{
    from = from > start ? from : start;
    to = to < start + text.size ? to : start + text.size;
    if (from < to)
        buffer_add(out, text.data + (from - start), (size_t)(to - from));
}

/* The lock also keeps the kernel's parallel reads from printing one segment twice. */
static struct segment_text *text_to_read(const struct rendition *rendition, size_t index,
                                         struct bookmark *bookmark, struct error *err)
{
    if (rendition->segments[index].end - segment_start(rendition, index) < LARGE_SEGMENT)
        return segment_text(rendition, index, err);
    pthread_mutex_lock(&bookmark->lock);
    if (!bookmark->text || bookmark->index != index) {
        release(bookmark->text);
        bookmark->text = segment_text(rendition, index, err);
        bookmark->index = index;
    }
    struct segment_text *text = retain(bookmark->text);
    pthread_mutex_unlock(&bookmark->lock);
    return text;
}

void bookmark_free(struct bookmark *bookmark)
{
    release(bookmark->text);
    pthread_mutex_destroy(&bookmark->lock);
}

bool rendition_read(const struct rendition *rendition, struct bookmark *bookmark, uint64_t offset,
                    size_t size, struct buffer *out, struct error *err)
{
    uint64_t total = rendition_size(rendition);
    if (offset >= total)
        return true;
    uint64_t end = size < total - offset ? offset + size : total;
    if (rendition->raw)
        return add_chunk_bytes(rendition, offset, (size_t)(end - offset), out, err);
    if (!buffer_room(out, (size_t)(end - offset)))
        return error_memory(err);
    uint64_t head = rendition->head.size;
    add_overlap(out, buffer_span(&rendition->head), 0, offset, end);
    for (size_t i = segment_at(rendition, offset > head ? offset - head : 0);
         i < rendition->segment_count && head + segment_start(rendition, i) < end; i++) {
        struct segment_text *segment = text_to_read(rendition, i, bookmark, err);
        if (!segment)
            return false;
        add_overlap(out, segment->text, head + segment_start(rendition, i), offset, end);
        release(segment);
    }
    return buffer_ok(out, err);
}

bool rendition_same(const struct rendition *a, const struct rendition *b)
{
    bool same = span_equal(buffer_span(&a->head), buffer_span(&b->head)) &&
                a->segment_count == b->segment_count;
    for (size_t i = 0; same && i < a->segment_count; i++)
        same = segment_same(a, b, i);
    return same;
}

bool rendition_equal(const struct rendition *a, const struct rendition *b)
{
    bool equal = rendition_size(a) == rendition_size(b) &&
                 span_equal(buffer_span(&a->head), buffer_span(&b->head));
    /* The sizes are equal, so segments that only one of them has are empty. */
    for (size_t i = 0; equal && i < a->segment_count && i < b->segment_count; i++) {
        if (segment_same(a, b, i))
            continue;
        struct error ignored;
        struct segment_text *left = segment_text(a, i, &ignored);
        struct segment_text *right = segment_text(b, i, &ignored);
        equal = left && right && span_equal(left->text, right->text);
        release(left);
        release(right);
    }
    return equal;
}

struct batch {
    const struct rendition *rendition;
    size_t first;
    struct buffer texts[STREAM_BATCH];
};

static bool print_into_batch(void *context, size_t task, struct error *err)
{
    struct batch *batch = context;
    batch->texts[task].size = 0;
    return print_segment(batch->rendition, batch->first + task, &batch->texts[task], err);
}

bool rendition_stream(const struct rendition *rendition, byte_sink *sink, void *context,
                      struct error *err)
{
    struct batch batch = {.rendition = rendition};
    bool ok = rendition->head.size == 0 || sink(context, buffer_span(&rendition->head), err);
    for (; ok && batch.first < rendition->segment_count; batch.first += STREAM_BATCH) {
        size_t left = rendition->segment_count - batch.first;
        size_t count = left < STREAM_BATCH ? left : STREAM_BATCH;
        ok = parallel_for(count, print_into_batch, &batch, err);
        for (size_t i = 0; ok && i < count; i++)
            ok = batch.texts[i].size == 0 || sink(context, buffer_span(&batch.texts[i]), err);
    }
    for (size_t i = 0; i < STREAM_BATCH; i++)
        buffer_free(&batch.texts[i]);
    return ok;
}

static bool collect(void *context, struct span bytes, struct error *err)
{
    buffer_add(context, bytes.data, bytes.size);
    return buffer_ok(context, err);
}

bool rendition_print(const struct rendition *rendition, struct buffer *out, struct error *err)
{
    return rendition_stream(rendition, collect, out, err);
}

static bool consume_if_equal(void *context, struct span bytes, struct error *err)
{
    struct span *rest = context;
    if (bytes.size > rest->size || memcmp(bytes.data, rest->data, bytes.size) != 0)
        return error_set(err, EINVAL, "the texts differ");
    *rest = (struct span){rest->data + bytes.size, rest->size - bytes.size};
    return true;
}

bool rendition_reads_as(const struct rendition *rendition, struct span text)
{
    struct error ignored;
    return rendition_stream(rendition, consume_if_equal, &text, &ignored) && text.size == 0;
}
