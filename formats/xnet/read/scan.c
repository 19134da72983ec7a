/* The first pass over a file: cuts it into runs of lines of one kind, on all cores. */
#include "formats/xnet/common/layout.h"
#include "formats/xnet/common/line.h"
#include "formats/xnet/read/reader.h"
#include "model/base/bounds.h"
#include "model/base/parallel.h"

#include <stdlib.h>

#define SEGMENT_SIZE ((uint64_t)256 << 10) /* stays in a core's own cache */
#define FIRST_OVERHANG 1024
#define STRIDE 128 /* newlines in it can be counted in a byte */

/* The lines that start within SEGMENT_SIZE bytes of the file. */
struct segment {
    struct buffer runs;
    bool utf8;
    bool windows_1252;
};

struct scanner {
    const struct file *text;
    struct segment *segments;
    _Atomic uint64_t bytes; /* that the runs so far will take */
};

struct byte_summary {
    uint64_t newlines;
    unsigned char unusual; /* some line may be more than a row */
    unsigned char bits;    /* of all bytes together */
};

static inline unsigned char may_start_unusual_line(unsigned char c)
{
    return (unsigned char)(((c <= '#') & (c != '"')) | (c == '<') | (c == '>'));
}

/* Free of branches, so that the compiler vectorises it. Also reads the byte before `bytes`. */
static inline void summarise_stride(const unsigned char *bytes, size_t size,
                                    struct byte_summary *summary)
{
    unsigned char newlines = 0;
    unsigned char unusual = 0;
    unsigned char bits = 0;
    const unsigned char *before = bytes - 1;
    for (size_t i = 0; i < size; i++) {
        newlines += before[i] == '\n';
        unusual |= ((before[i] == '\n') & may_start_unusual_line(bytes[i])) | (bytes[i] == 0);
        bits |= bytes[i];
    }
    summary->newlines += newlines;
    summary->unusual |= unusual;
    summary->bits |= bits;
}

/* Counts every newline but one at the very end. `text` is not empty. */
static struct byte_summary summarise(struct span text)
{
    const unsigned char *bytes = (const unsigned char *)text.data;
    struct byte_summary summary = {0, may_start_unusual_line(bytes[0]), bytes[0]};
    size_t at = 1;
    for (; text.size - at >= STRIDE; at += STRIDE)
        summarise_stride(bytes + at, STRIDE, &summary);
    summarise_stride(bytes + at, text.size - at, &summary);
    return summary;
}

static enum run_kind classify(struct span line, struct span content)
{
    if (text_has(line, '\0'))
        return RUN_BINARY;
    if (span_starts_with(content, "#"))
        return span_starts_with(content, "##") ? RUN_COMMENTS : RUN_DIRECTIVE;
    return is_conflict_marker(line) ? RUN_CONFLICT : RUN_ROWS;
}

static void split_into_runs(struct span rest, uint64_t offset, struct buffer *runs)
{
    struct run run = {.start = offset, .end = offset};
    while (rest.size > 0 && run.kind < RUN_CONFLICT) {
        struct span line = take_line(&rest);
        struct span content = trimmed(line);
        enum run_kind kind = classify(line, content);
        if (run.lines > 0 && (kind != run.kind || kind == RUN_DIRECTIVE)) {
            buffer_add(runs, &run, sizeof run);
            run = (struct run){.start = run.end, .end = run.end};
        }
        run.kind = kind;
        run.end += line.size;
        run.lines++;
        run.blanks += content.size == 0;
    }
    buffer_add(runs, &run, sizeof run);
}

/* Finds the whole lines that start from `start` up to `end`, and the offset of the first. */
static bool read_lines(const struct file *text, uint64_t *start, uint64_t end, struct buffer *bytes,
                       struct span *lines, struct error *err)
{
    uint64_t from = *start > 0 ? *start - 1 : 0;
    size_t own = end - 1 - from; /* a newline among these starts a line of ours */
    for (uint64_t overhang = FIRST_OVERHANG;; overhang *= 4) {
        uint64_t to = text->size - end > overhang ? end + overhang : text->size;
        if (!file_read_range(text, from, to, bytes, err))
            return false;
        const char *first = bytes->data;
        if (*start > 0) {
            first = memchr(bytes->data, '\n', own);
            if (!first)
                return true;
            first++;
        }
        const char *last = memchr(bytes->data + own, '\n', bytes->size - own);
        if (last || to == text->size) {
            *lines = between(first, last ? last + 1 : bytes->data + bytes->size);
            *start = from + (uint64_t)(first - bytes->data);
            return true;
        }
    }
}

static void scan_lines(struct span lines, uint64_t start, struct segment *segment)
{
    struct byte_summary summary = summarise(lines);
    if (summary.bits & 0x80) {
        segment->windows_1252 = encoding_detect(lines) == ENCODING_WINDOWS_1252;
        segment->utf8 = !segment->windows_1252;
    }
    struct run all = {.start = start, .end = start + lines.size, .lines = summary.newlines + 1};
    if (summary.unusual)
        split_into_runs(lines, start, &segment->runs);
    else
        buffer_add(&segment->runs, &all, sizeof all);
}

/* Each run is copied once, and each directive becomes a section. */
static uint64_t bytes_for(const struct buffer *runs)
{
    uint64_t bytes = 2 * runs->size;
    for (size_t i = 0; i < runs->size / sizeof(struct run); i++)
        if (((const struct run *)(const void *)runs->data)[i].kind == RUN_DIRECTIVE)
            bytes += ITEM_BYTES;
    return bytes;
}

static bool scan_segment(void *context, size_t index, struct error *err)
{
    struct scanner *scanner = context;
    uint64_t size = scanner->text->size;
    uint64_t start = index * SEGMENT_SIZE;
    uint64_t end = size - start > SEGMENT_SIZE ? start + SEGMENT_SIZE : size;
    struct buffer bytes = {0};
    struct span lines = {0};
    bool ok = read_lines(scanner->text, &start, end, &bytes, &lines, err);
    if (ok && lines.size > 0)
        scan_lines(lines, start, &scanner->segments[index]);
    buffer_free(&bytes);
    const struct buffer *runs = &scanner->segments[index].runs;
    return ok && buffer_ok(runs, err) &&
           (memory_holds(atomic_fetch_add(&scanner->bytes, bytes_for(runs)) + bytes_for(runs)) ||
            error_memory(err));
}

static bool join_segments(const struct segment *segments, size_t count, struct scan *scan,
                          struct error *err)
{
    struct buffer all = {0};
    bool utf8 = false;
    bool windows_1252 = false;
    for (size_t i = 0; i < count; i++) {
        add_span(&all, buffer_span(&segments[i].runs));
        utf8 |= segments[i].utf8;
        windows_1252 |= segments[i].windows_1252;
    }
    *scan = (struct scan){(void *)all.data, all.size / sizeof *scan->runs, windows_1252 && !utf8};
    uint64_t line = 1;
    for (size_t i = 0; i < scan->count; i++) {
        scan->runs[i].line = line;
        line += scan->runs[i].lines;
    }
    return buffer_ok(&all, err);
}

bool xnet_scan(const struct file *text, struct scan *scan, struct error *err)
{
    *scan = (struct scan){0};
    size_t count = (text->size + SEGMENT_SIZE - 1) / SEGMENT_SIZE;
    struct scanner scanner = {text, calloc(count + 1, sizeof *scanner.segments), 0};
    if (!scanner.segments)
        return error_memory(err);
    bool ok = parallel_for(count, scan_segment, &scanner, err) &&
              join_segments(scanner.segments, count, scan, err);
    for (size_t i = 0; i < count; i++)
        buffer_free(&scanner.segments[i].runs);
    free(scanner.segments);
    return ok;
}
