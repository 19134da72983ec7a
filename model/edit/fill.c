#include "model/edit/fill.h"

#include "model/base/parallel.h"
#include "model/graph/codes.h"
#include "model/graph/rows.h"

#include <inttypes.h>
#include <stdlib.h>

struct filling {
    const struct column *old;
    struct column *result;
    const struct entry_source *source;
    struct entry_reader reader; /* labels go through this one; other tasks start from a copy */
    atomic_bool changed;
    _Atomic uint32_t remark_lines[REMARK_COUNT];
};

struct entries *entries_read(const struct entry_source *source, size_t index, struct error *err)
{
    struct entries *entries = calloc(1, sizeof *entries);
    if (entries ? source->read(source->context, index, entries, err) : error_memory(err))
        return entries;
    entries_free(entries);
    return NULL;
}

void entries_free(struct entries *entries)
{
    if (entries)
        buffer_free(&entries->storage);
    free(entries);
}

static bool any_text(const struct entries *entries)
{
    for (uint32_t row = 0; row < BLOCK_ROWS; row++) {
        if (entries->rows[row].text.data)
            return true;
    }
    return false;
}

static struct block *parse_block(const struct filling *job, struct entry_reader *reader,
                                 struct entries *entries, const struct block *old,
                                 struct error *err)
{
    struct block_builder builder = {.type = old->type};
    bool ok = true;
    for (uint32_t row = 0; ok && row < old->rows; row++) {
        entries->rows[row].fresh |= job->source->fresh;
        ok = entry_read(reader, &entries->rows[row], old, row, &builder, err);
    }
    struct block *block = ok ? block_builder_finish(&builder, err) : NULL;
    block_builder_free(&builder);
    return block;
}

static void collect_remarks(struct filling *job, const struct entry_reader *reader)
{
    for (enum remark remark = 0; remark < REMARK_COUNT; remark++) {
        uint32_t line = reader->remark_lines[remark];
        uint32_t first = job->remark_lines[remark];
        while (line > 0 && (first == 0 || line < first) &&
               !atomic_compare_exchange_weak(&job->remark_lines[remark], &first, line))
            continue;
    }
}

static const char *default_text(const struct filling *job)
{
    if (job->old->type.kind == KIND_BOOL)
        return "false";
    const char *bytes = job->reader.fallback.data;
    for (size_t i = 0; i < job->reader.fallback.size; i++) {
        if (bytes[i] != 0)
            return "1";
    }
    return "0";
}

static void tell_remarks(const struct filling *job, const char *name)
{
    const struct text_origin *origin = job->source->origin;
    for (enum remark remark = 0; origin && remark < REMARK_COUNT; remark++) {
        uint32_t line = job->remark_lines[remark];
        if (line > 0 && remark == REMARK_DOUBLED)
            notice(origin->notices,
                   "%s:%" PRIu32 ": column %s: this is the old value with a backslash doubled, so "
                   "an escape such as \\N has become text; if Miller did that, undo the edit and "
                   "use --tsvlite",
                   origin->name, line, QUOTE(name, strlen(name)));
        else if (line > 0)
            notice(origin->notices,
                   "%s:%" PRIu32 ": column %s: this format cannot store a missing value here, so "
                   "this one and any others are %s",
                   origin->name, line, QUOTE(name, strlen(name)),
                   remark == REMARK_NAN     ? "nan"
                   : remark == REMARK_EMPTY ? "empty"
                                            : default_text(job));
    }
}

static size_t task_count(const struct filling *job)
{
    const struct buffer *blocks = job->source->blocks;
    return blocks ? slot_list_count(blocks) : blocks_for(job->old->slots);
}

static bool fill_block(struct filling *job, struct entry_reader *reader, size_t task,
                       struct error *err)
{
    size_t index = job->source->blocks ? (size_t)slot_list_at(job->source->blocks, task) : task;
    struct entries *entries = entries_read(job->source, index, err);
    if (!entries)
        return false;
    bool ok = true;
    if (any_text(entries)) {
        struct block *old = column_block_once(job->old, index, err);
        struct block *block = old ? parse_block(job, reader, entries, old, err) : NULL;
        ok = block != NULL;
        collect_remarks(job, reader);
        if (ok && !rows_all_equal(old, block)) {
            column_set_block(job->result, index, block);
            job->changed = true;
        }
        release(block);
        release(old);
    }
    entries_free(entries);
    return ok;
}

static bool fill_task(void *context, size_t task, struct error *err)
{
    struct filling *job = context;
    struct entry_reader reader = job->reader;
    bool ok = fill_block(job, &reader, task, err);
    entry_reader_free(&reader);
    return ok;
}

/* Whether the text has only known labels. Then no code is given out, so none need be found free. */
static bool adds_no_label(const struct filling *job)
{
    bool known = dictionary_count(job->old->dictionary) > 0;
    for (size_t task = 0; known && task < task_count(job); task++) {
        struct error ignored;
        size_t index = (size_t)slot_list_at(job->source->blocks, task);
        struct entry_reader reader = job->reader;
        struct entries *entries = entries_read(job->source, index, &ignored);
        struct block *old = entries ? column_block(job->old, index, &ignored) : NULL;
        struct block *block = old ? parse_block(job, &reader, entries, old, &ignored) : NULL;
        known = block && !reader.parser.extended;
        release(block);
        release(old);
        entries_free(entries);
        entry_reader_free(&reader);
    }
    return known;
}

/* New labels take their codes in row order, so this runs on one thread. */
static bool fill_with_labels(struct filling *job, struct error *err)
{
    bool few = task_count(job) < blocks_for(job->old->slots) / 2;
    if (!(few && adds_no_label(job)) &&
        !codes_first_unused(job->old, &job->reader.parser.first_new_code, err))
        return false;
    /* Until a column holds codes, "3" is a label like any other, unless this is a copy of one. */
    const struct text_origin *origin = job->source->origin;
    bool is_copy = job->source->fresh && !(origin && origin->imported);
    job->reader.parser.labels_only = job->reader.parser.first_new_code == 0 && !is_copy;
    for (size_t task = 0; task < task_count(job); task++) {
        if (!fill_block(job, &job->reader, task, err))
            return false;
    }
    if (job->reader.parser.extended) {
        column_set_dictionary(job->result, job->reader.parser.extended);
        job->changed = true;
    }
    return true;
}

bool fill_column(struct column **place, const char *name, const struct entry_source *source,
                 const struct rules *rules, struct error *err)
{
    struct filling job = {
        .old = *place,
        .result = column_copy(*place, err),
        .source = source,
        .reader = entry_reader_for(name, *place, source->style, rules),
    };
    if (!job.result)
        return false;
    job.reader.new_attribute = source->fresh;
    bool ok = kind_has_labels(job.old->type.kind)
                  ? fill_with_labels(&job, err)
                  : parallel_for(task_count(&job), fill_task, &job, err);
    entry_reader_free(&job.reader);
    if (ok)
        tell_remarks(&job, name);
    if (ok && job.changed)
        graph_set_column(place, job.result);
    release(job.result);
    return ok;
}
