/* New and changed names of a key view, as values of its attribute. */
#include "model/base/search.h"
#include "model/edit/changes.h"
#include "model/edit/fill.h"
#include "model/graph/defaults.h"
#include "model/view/names.h"

#include <errno.h>

struct storing {
    const char *key;
    const struct graph *shown;
    const struct graph *edited;
    const struct column *column; /* of the key, as the edit left it */
    struct block *fallback;
    struct id_reader own_ids;
    struct id_reader old_names;
    struct id_reader new_names;
    struct buffer assignments; /* by rising slot */
    struct buffer lines;
    struct buffer scratch;
};

struct assignment {
    uint64_t slot;
    struct span value;
    size_t line_end; /* in `lines`, where the next one starts */
};

static const struct assignment *assignments_of(const struct storing *job, size_t *count)
{
    *count = job->assignments.size / sizeof(struct assignment);
    return (const void *)job->assignments.data;
}

static void assign(struct storing *job, uint64_t slot, struct span value)
{
    if (names_are_raw(job->column->type))
        value_print_escaped(&job->lines, value);
    else
        buffer_add(&job->lines, value.data, value.size);
    struct assignment assignment = {slot, value, job->lines.size};
    buffer_add(&job->assignments, &assignment, sizeof assignment);
}

/* Leaves the node's value in `scratch`. */
static bool read_value(struct storing *job, const struct column *column, uint64_t slot,
                       bool *is_default, struct error *err)
{
    struct row_reader reader = {.column = column};
    struct value value;
    job->scratch.size = 0;
    bool ok = value_at(&reader, slot, &value, err);
    if (ok) {
        names_print_value(&job->scratch, value);
        *is_default =
            job->scratch.size == 0 || block_rows_equal(value.block, value.row, job->fallback, 0);
    }
    row_reader_free(&reader);
    return ok && buffer_ok(&job->scratch, err);
}

/* VALUE#ID, where the node has another name by now, is more likely a slip than a new value. */
static bool check_is_new(struct storing *job, struct span name, struct span value, uint64_t other,
                         struct error *err)
{
    bool was_shown = false;
    bool stays;
    struct cell called;
    if (other != NO_ELEMENT && !graph_has(job->shown, SCOPE_NODES, other, &was_shown, err))
        return false;
    if (!was_shown)
        return true;
    if (!graph_has(job->edited, SCOPE_NODES, other, &stays, err) ||
        !id_reader_get(&job->old_names, other, &called, err) ||
        !read_value(job, graph_attribute(job->shown, SCOPE_NODES, job->key), other, &(bool){0},
                    err))
        return false;
    return (stays && !span_equal(value, buffer_span(&job->scratch))) ||
           error_set(err, EINVAL,
                     "%s has the id of the node that is called %s; use that name, and change its "
                     "value in the column %s",
                     QUOTE(name.data, name.size), QUOTE(called.data, called.size),
                     QUOTE(job->key, strlen(job->key)));
}

static bool take_name(struct storing *job, uint64_t slot, bool is_new, struct error *err)
{
    struct cell id;
    if (!id_reader_get(&job->new_names, slot, &id, err))
        return false;
    if (id.missing)
        return true; /* a row without a name has the value of its cell */
    struct span name = id_span(id);
    struct span value = name;
    uint64_t other;
    if (!names_split(job->shown->whole, &job->own_ids, name, &value, &other, err))
        return false;
    if (other != slot && !check_is_new(job, name, value, other, err))
        return false;
    bool is_default = true;
    if (is_new && !read_value(job, job->column, slot, &is_default, err))
        return false;
    if (is_default)
        assign(job, slot, other == slot && !is_new ? value : name);
    return is_default || span_equal(name, buffer_span(&job->scratch)) ||
           error_set(err, EINVAL,
                     "the new node %s has %s in the column %s; to rename a node, change only that "
                     "column, and for a new one make the two agree",
                     QUOTE(name.data, name.size), QUOTE(job->scratch.data, job->scratch.size),
                     QUOTE(job->key, strlen(job->key)));
}

static bool take_names(struct storing *job, struct error *err)
{
    const struct elements *before = &job->shown->scopes[SCOPE_NODES];
    const struct elements *after = &job->edited->scopes[SCOPE_NODES];
    struct buffer renamed = {0};
    struct turnover turnover = {0};
    bool ok = changes_of_values(before, before->ids, after, after->ids, &renamed, err) &&
              changes_of_elements(before, after, &turnover, err);
    for (size_t i = 0; ok && i < slot_list_count(&renamed); i++)
        ok = take_name(job, slot_list_at(&renamed, i), false, err);
    for (size_t i = 0; ok && i < slot_list_count(&turnover.added); i++)
        ok = take_name(job, slot_list_at(&turnover.added, i), true, err);
    turnover_free(&turnover);
    buffer_free(&renamed);
    return ok && buffer_ok(&job->assignments, err) && buffer_ok(&job->lines, err);
}

static bool read_lines(const void *context, size_t index, struct entries *out, struct error *err)
{
    (void)err;
    const struct storing *job = context;
    size_t count;
    const struct assignment *all = assignments_of(job, &count);
    size_t at = 0;
    SEARCH_PAST(at, count, i, all[i].slot / BLOCK_ROWS < index);
    for (; at < count && all[at].slot / BLOCK_ROWS == index; at++) {
        size_t start = at > 0 ? all[at - 1].line_end : 0;
        size_t size = all[at].line_end - start;
        out->rows[row_of(all[at].slot)] =
            (struct entry){{size > 0 ? job->lines.data + start : "", size}, .fresh = true};
    }
    return true;
}

/* The node that "007" makes would be called 7, and might not be the only one. */
static bool check_values_show_as_given(struct storing *job, const struct column *column,
                                       struct error *err)
{
    size_t count;
    const struct assignment *all = assignments_of(job, &count);
    for (size_t i = 0; i < count; i++) {
        if (!read_value(job, column, all[i].slot, &(bool){0}, err))
            return false;
        if (!span_equal(all[i].value, buffer_span(&job->scratch)))
            return error_set(err, EINVAL, "%s would be stored as %s; write it that way",
                             QUOTE(all[i].value.data, all[i].value.size),
                             QUOTE(job->scratch.data, job->scratch.size));
    }
    return true;
}

static bool store_values(struct storing *job, struct graph *work, const struct rules *rules,
                         struct error *err)
{
    struct entry_source source = {read_lines, job, .style = STYLE_LINE};
    struct column *column = retain(job->column);
    bool ok = fill_column(&column, job->key, &source, rules, err) &&
              check_values_show_as_given(job, column, err) &&
              graph_set_attribute(work, SCOPE_NODES, job->key, column, err);
    release(column);
    return ok ||
           (err->code == EINVAL &&
            error_prefix(err, "a name here is a value of %s: ", QUOTE(job->key, strlen(job->key))));
}

bool names_store(struct graph *work, const struct graph *shown, const struct graph *edited,
                 const char *key, const struct rules *rules, struct error *err)
{
    struct storing job = {key,
                          shown,
                          edited,
                          graph_attribute(edited, SCOPE_NODES, key),
                          .own_ids.ids = shown->whole->scopes[SCOPE_NODES].ids,
                          .old_names.ids = shown->scopes[SCOPE_NODES].ids,
                          .new_names.ids = edited->scopes[SCOPE_NODES].ids};
    if (job.old_names.ids == job.new_names.ids)
        return true;
    bool ok = (job.fallback = default_row(key, job.column->type, rules, err)) &&
              take_names(&job, err) && store_values(&job, work, rules, err);
    release(job.fallback);
    id_reader_free(&job.own_ids);
    id_reader_free(&job.old_names);
    id_reader_free(&job.new_names);
    buffer_free(&job.assignments);
    buffer_free(&job.lines);
    buffer_free(&job.scratch);
    return ok;
}
