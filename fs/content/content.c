#include "fs/content/content.h"

#include "fs/content/row_text.h"
#include "fs/content/short_text.h"
#include "model/base/cache.h"
#include "model/base/parallel.h"
#include "model/base/search.h"

#include <errno.h>
#include <stdlib.h>

#define CHUNK_SEGMENT ((size_t)1 << 20)
#define READ_AHEAD_SEGMENTS 16 /* for each core */
#define READ_AHEAD_CACHE_SHARE 8
#define QUICK_SEGMENTS 16 /* so many are measured in a few milliseconds */
#define STREAM_BATCH 32
#define PRINTING_SLACK 64 /* printers ask for more room than they fill */

/* A block of rows, or a stretch of a chunk. */
struct segment {
    uint64_t end; /* counted from the end of the head */
    uint64_t key; /* in the cache; versions that share the segment share the key */
};

struct content {
    struct shared shared;
    struct buffer head; /* all of a short file; a table's header */
    struct row_text rows;
    struct container *container; /* set for a chunk */
    size_t chunk;
    bool raw; /* a chunk whose bytes are read as they are, not printed in parts */
    size_t segment_count;
    pthread_mutex_t printing_ahead;
    pthread_mutex_t measuring;
    struct segment *segments; /* NULL until measuring begins */
    atomic_size_t measured;   /* how many of them are final, and so can be used without the lock */
    uint64_t key;             /* of those that no earlier version has */
};

struct segment_text {
    struct shared shared;
    struct span text;
    char bytes[];
};

static void destroy_content(void *object)
{
    struct content *content = object;
    buffer_free(&content->head);
    row_text_free(&content->rows);
    release(content->container);
    free(content->segments);
    pthread_mutex_destroy(&content->printing_ahead);
    pthread_mutex_destroy(&content->measuring);
    free(content);
}

struct content *content_of_text(struct buffer *text, struct error *err)
{
    struct content *content = text->failed ? NULL : calloc(1, sizeof *content);
    if (!content) {
        buffer_free(text);
        error_memory(err);
        return NULL;
    }
    shared_init(&content->shared, destroy_content);
    content->printing_ahead = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    content->measuring = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    content->key = next_serial();
    content->head = *text;
    *text = (struct buffer){0};
    return content;
}

struct content *content_new(const struct place *place, const struct place_data *data,
                            struct error *err)
{
    struct content *content = content_of_text(&(struct buffer){0}, err);
    if (!content)
        return NULL;
    bool ok = true;
    if (place->kind == PLACE_CHUNK) {
        const struct chunk *chunk = place_chunk(place, data->container);
        content->container = retain(data->container);
        content->chunk = (size_t)(chunk - data->container->chunks);
        content->raw = chunk->parts == 0;
        content->segment_count =
            content->raw ? (chunk->size + CHUNK_SEGMENT - 1) / CHUNK_SEGMENT : chunk->parts;
    } else if (place_has_rows(place)) {
        ok = row_text_init(&content->rows, place, data->graph, &content->head, err);
        content->segment_count = blocks_for(data->graph->scopes[place->scope].slots);
    } else {
        ok = short_text_print(&content->head, place, data, err);
    }
    if (ok)
        return content;
    release(content);
    return NULL;
}

static size_t chunk_segment_size(const struct content *content, size_t index)
{
    uint64_t left = content->container->chunks[content->chunk].size - index * CHUNK_SEGMENT;
    return left < CHUNK_SEGMENT ? (size_t)left : CHUNK_SEGMENT;
}

static bool add_chunk_bytes(const struct content *content, uint64_t offset, size_t size,
                            struct buffer *out, struct error *err)
{
    const struct container *container = content->container;
    char *room = buffer_room(out, size);
    if (!room)
        return error_memory(err);
    if (!container->format->read_chunk(container, content->chunk, offset, room, size, err))
        return false;
    out->size += size;
    return true;
}

static bool print_segment(const struct content *content, size_t index, struct buffer *out,
                          struct error *err)
{
    const struct container *container = content->container;
    if (!container)
        return row_text_print(out, &content->rows, index, err);
    if (!content->raw)
        return container->format->print_chunk(container, content->chunk, index, out, err) &&
               buffer_ok(out, err);
    return add_chunk_bytes(content, index * CHUNK_SEGMENT, chunk_segment_size(content, index), out,
                           err);
}

static uint64_t segment_start(const struct content *content, size_t index)
{
    return index > 0 ? content->segments[index - 1].end : 0;
}

static uint64_t segment_size(const struct content *content, size_t index)
{
    return content->segments[index].end - segment_start(content, index);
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

static struct segment_text *segment_text(const struct content *content, size_t index,
                                         struct error *err)
{
    uint64_t key = content->container ? 0 : content->segments[index].key;
    struct segment_text *segment = key ? cache_find(key, index) : NULL;
    if (segment)
        return segment;
    struct buffer text = {0};
    /* So that it need not grow step by step. A failure is sticky. */
    if (key && index < content->measured)
        (void)buffer_room(&text, (size_t)segment_size(content, index) + PRINTING_SLACK);
    if (print_segment(content, index, &text, err))
        segment = segment_text_new(buffer_span(&text), err);
    buffer_free(&text);
    if (segment && key)
        cache_put(key, index, segment, sizeof *segment + segment->text.size);
    return segment;
}

static bool segment_same(const struct content *a, const struct content *b, size_t index)
{
    if (index >= a->segment_count || index >= b->segment_count)
        return false;
    if (a->container)
        return a->container == b->container;
    return row_text_same(&a->rows, &b->rows, index);
}

/* The segments to work out. While they are measured, `end` holds a segment's size. */
struct unknown_segments {
    struct content *content;
    const struct measuring *how;
    size_t *indexes;
    size_t count;
    size_t printed; /* how many of the first go into the cache; the others are only counted */
};

/* Backwards, so that a file larger than the cache leaves its start there for the reader. */
static bool measure_segment(void *context, size_t task, struct error *err)
{
    const struct unknown_segments *work = context;
    if (work->how->wanted && !work->how->wanted(work->how->context))
        return error_set(err, EINTR, "interrupted");
    size_t rank = work->count - 1 - task;
    size_t index = work->indexes[rank];
    if (rank >= work->printed)
        return row_text_measure(&work->content->rows, index, &work->content->segments[index].end,
                                err);
    struct segment_text *segment = segment_text(work->content, index, err);
    if (!segment)
        return false;
    work->content->segments[index].end = segment->text.size;
    release(segment);
    return true;
}

/* The first segment tells about how many will fit in the cache. */
static bool measure_unknown(struct unknown_segments *work, struct error *err)
{
    const struct content *content = work->content;
    work->printed = content->container || work->how->for_reader ? work->count : 0;
    if (work->printed > 1 && !content->container) {
        if (!measure_segment(work, work->count - 1, err))
            return false;
        work->printed = (size_t)(cache_limit() / (content->segments[work->indexes[0]].end + 1));
        /* Text that does not all fit would push out the blocks, which are much smaller. */
        if (content->rows.keeps_blocks && work->printed < work->count)
            work->printed = 0;
    }
    return parallel_for(work->count, measure_segment, work, err);
}

/* Measures the segments before `end`. The caller holds `measuring`. */
static bool measure_up_to(struct content *content, size_t end, const struct measuring *how,
                          struct error *err)
{
    size_t first = content->measured;
    if (first >= end)
        return true;
    if (!content->segments)
        content->segments = calloc(content->segment_count, sizeof *content->segments);
    struct segment *segments = content->segments;
    struct unknown_segments work = {content, how, calloc(end - first, sizeof(size_t)), 0, 0};
    if (!segments || !work.indexes) {
        free(work.indexes);
        return error_memory(err);
    }
    for (size_t i = first; i < end; i++) {
        if (content->raw) {
            segments[i].end = chunk_segment_size(content, i);
        } else if (how->previous && segment_same(content, how->previous, i)) {
            segments[i] =
                (struct segment){segment_size(how->previous, i), how->previous->segments[i].key};
        } else {
            segments[i].key = content->key;
            work.indexes[work.count++] = i;
        }
    }
    bool ok = measure_unknown(&work, err);
    free(work.indexes);
    if (!ok)
        return false;
    for (size_t i = first; i < end; i++)
        segments[i].end += segment_start(content, i);
    content->measured = end;
    return true;
}

bool content_measure(struct content *content, const struct measuring *how, struct error *err)
{
    pthread_mutex_lock(&content->measuring);
    bool ok = measure_up_to(content, content->segment_count, how, err);
    pthread_mutex_unlock(&content->measuring);
    return ok;
}

bool content_is_measured(const struct content *content)
{
    return content->measured == content->segment_count;
}

bool content_is_slow_to_measure(const struct content *content, const struct content *previous)
{
    size_t unknown = 0;
    for (size_t i = 0; !content->container && i < content->segment_count; i++) {
        if (!(previous && segment_same(content, previous, i)) && ++unknown > QUICK_SEGMENTS)
            return true;
    }
    return false;
}

static bool is_measured_to(const struct content *content, uint64_t offset)
{
    size_t measured = content->measured;
    return measured == content->segment_count ||
           content->head.size + segment_start(content, measured) >= offset;
}

/* In steps that double, so that `head` prints little and a long read keeps all cores busy. */
static bool measure_for_read(struct content *content, uint64_t offset, struct error *err)
{
    if (is_measured_to(content, offset))
        return true;
    pthread_mutex_lock(&content->measuring);
    bool ok = true;
    while (ok && !is_measured_to(content, offset)) {
        size_t done = content->measured;
        size_t most = READ_AHEAD_SEGMENTS * parallel_width();
        size_t end = done + (done == 0 ? 1 : done < most ? done : most);
        ok = measure_up_to(content, end < content->segment_count ? end : content->segment_count,
                           &(struct measuring){.for_reader = true}, err);
    }
    pthread_mutex_unlock(&content->measuring);
    return ok;
}

const struct column *content_rows(const struct content *content)
{
    return content->rows.present;
}

uint64_t content_size(const struct content *content)
{
    return content->head.size + segment_start(content, content->segment_count);
}

static size_t segment_at(const struct content *content, uint64_t offset)
{
    size_t low = 0;
    size_t measured = content->measured;
    SEARCH_PAST(low, measured, i, content->segments[i].end <= offset);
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

static bool print_into_cache(void *context, size_t task, struct error *err)
{
    const struct read_ahead *ahead = context;
    struct segment_text *segment = segment_text(ahead->content, ahead->first + task, err);
    release(segment);
    return segment;
}

static bool is_cached(const struct content *content, size_t index)
{
    struct segment_text *cached = cache_find(content->segments[index].key, index);
    release(cached);
    return cached;
}

/* How many segments to print at once, from a measured one on. */
static size_t batch_from(const struct content *content, size_t first)
{
    size_t most = READ_AHEAD_SEGMENTS * parallel_width();
    uint64_t end = segment_start(content, first) + cache_limit() / READ_AHEAD_CACHE_SHARE;
    size_t count = 0;
    while (count < most && first + count < content->measured &&
           content->segments[first + count].end <= end)
        count++;
    return count;
}

/* One batch at a time, so that a reader who catches up waits for it rather than repeats it. */
static void print_batch(struct read_ahead *batch)
{
    struct error ignored; /* the reader meets it if it gets that far */
    pthread_mutex_lock(&batch->content->printing_ahead);
    if (batch->count > 0 && !is_cached(batch->content, batch->first))
        (void)!parallel_for(batch->count, print_into_cache, batch, &ignored);
    pthread_mutex_unlock(&batch->content->printing_ahead);
}

void read_ahead_finish(struct read_ahead *ahead)
{
    if (ahead->content)
        print_batch(ahead);
    release(ahead->content);
}

/*
 * A file that is larger than the cache is printed again as it is read. The kernel asks for too
 * little at a time to keep the cores busy, so for a reader who goes in order we print ahead: what
 * it needs now at once, and the next batch while it is busy with this one.
 */
static void keep_ahead(struct content *content, size_t index, struct bookmark *bookmark,
                       struct read_ahead *ahead)
{
    if (content->rows.keeps_blocks && content_is_measured(content) &&
        content_size(content) > cache_limit())
        cache_drop(content->segments[index - 1].key, index - 1);
    size_t count = batch_from(content, index);
    if (!is_cached(content, index))
        print_batch(&(struct read_ahead){content, index, count});
    if (bookmark->planned <= index || bookmark->planned > index + 2 * count)
        bookmark->planned = index + count;
    size_t next = bookmark->planned;
    if (ahead->content || next > index + count || next >= content->measured)
        return;
    *ahead = (struct read_ahead){retain(content), next, batch_from(content, next)};
    bookmark->planned += ahead->count;
}

/* The lock also keeps the kernel's parallel reads from printing one segment twice. */
static struct segment_text *text_to_read(struct content *content, size_t index,
                                         struct bookmark *bookmark, struct read_ahead *ahead,
                                         struct error *err)
{
    pthread_mutex_lock(&bookmark->lock);
    if (!bookmark->text || bookmark->index != index) {
        if (bookmark->text && index == bookmark->index + 1 && !content->container)
            keep_ahead(content, index, bookmark, ahead);
        release(bookmark->text);
        bookmark->text = segment_text(content, index, err);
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

bool content_read(struct content *content, struct bookmark *bookmark, uint64_t offset, size_t size,
                  struct buffer *out, struct read_ahead *ahead, struct error *err)
{
    if (!measure_for_read(content, offset + size, err))
        return false;
    size_t measured = content->measured;
    uint64_t total = content->head.size + segment_start(content, measured);
    if (offset >= total)
        return true;
    uint64_t end = size < total - offset ? offset + size : total;
    if (content->raw)
        return add_chunk_bytes(content, offset, (size_t)(end - offset), out, err);
    if (!buffer_room(out, (size_t)(end - offset)))
        return error_memory(err);
    uint64_t head = content->head.size;
    add_overlap(out, buffer_span(&content->head), 0, offset, end);
    for (size_t i = segment_at(content, offset > head ? offset - head : 0);
         i < measured && head + segment_start(content, i) < end; i++) {
        struct segment_text *segment = text_to_read(content, i, bookmark, ahead, err);
        if (!segment)
            return false;
        add_overlap(out, segment->text, head + segment_start(content, i), offset, end);
        release(segment);
    }
    return buffer_ok(out, err);
}

bool content_same(const struct content *a, const struct content *b)
{
    bool same = span_equal(buffer_span(&a->head), buffer_span(&b->head)) &&
                a->segment_count == b->segment_count;
    for (size_t i = 0; same && i < a->segment_count; i++)
        same = segment_same(a, b, i);
    return same;
}

bool content_equal(const struct content *a, const struct content *b)
{
    bool equal = content_size(a) == content_size(b) &&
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

struct span content_head(const struct content *content)
{
    return buffer_span(&content->head);
}

struct batch {
    const struct content *content;
    const struct content *printed;
    size_t first;
    struct buffer texts[STREAM_BATCH];
    struct segment_text *cached[STREAM_BATCH]; /* instead, where not NULL */
};

static bool print_into_batch(void *context, size_t task, struct error *err)
{
    struct batch *batch = context;
    size_t index = batch->first + task;
    release(batch->cached[task]);
    batch->cached[task] = batch->printed && segment_same(batch->content, batch->printed, index)
                              ? cache_find(batch->printed->segments[index].key, index)
                              : NULL;
    batch->texts[task].size = 0;
    return batch->cached[task] || print_segment(batch->content, index, &batch->texts[task], err);
}

bool content_visit_segments(const struct content *content, const struct content *printed,
                            segment_visitor *visit, void *context, struct error *err)
{
    struct batch batch = {.content = content, .printed = printed};
    bool ok = true;
    for (; ok && batch.first < content->segment_count; batch.first += STREAM_BATCH) {
        size_t left = content->segment_count - batch.first;
        size_t count = left < STREAM_BATCH ? left : STREAM_BATCH;
        ok = parallel_for(count, print_into_batch, &batch, err);
        for (size_t i = 0; ok && i < count; i++) {
            struct span text =
                batch.cached[i] ? batch.cached[i]->text : buffer_span(&batch.texts[i]);
            ok = text.size == 0 || visit(context, batch.first + i, text, err);
        }
    }
    for (size_t i = 0; i < STREAM_BATCH; i++) {
        buffer_free(&batch.texts[i]);
        release(batch.cached[i]);
    }
    return ok;
}

struct streaming {
    byte_sink *sink;
    void *context;
};

static bool pass_to_sink(void *context, size_t index, struct span text, struct error *err)
{
    (void)index;
    const struct streaming *streaming = context;
    return streaming->sink(streaming->context, text, err);
}

bool content_stream(const struct content *content, byte_sink *sink, void *context,
                    struct error *err)
{
    return (content->head.size == 0 || sink(context, buffer_span(&content->head), err)) &&
           content_visit_segments(content, NULL, pass_to_sink, &(struct streaming){sink, context},
                                  err);
}

static bool collect(void *context, struct span bytes, struct error *err)
{
    buffer_add(context, bytes.data, bytes.size);
    return buffer_ok(context, err);
}

bool content_print(const struct content *content, struct buffer *out, struct error *err)
{
    return content_stream(content, collect, out, err);
}

static bool consume_if_equal(void *context, struct span bytes, struct error *err)
{
    struct span *rest = context;
    if (bytes.size > rest->size || memcmp(bytes.data, rest->data, bytes.size) != 0)
        return error_set(err, EINVAL, "the texts differ");
    *rest = (struct span){rest->data + bytes.size, rest->size - bytes.size};
    return true;
}

bool content_reads_as(const struct content *content, struct span text)
{
    struct error ignored;
    return content_stream(content, consume_if_equal, &text, &ignored) && text.size == 0;
}
