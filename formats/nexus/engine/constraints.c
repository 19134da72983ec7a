#include "formats/nexus/engine/constraints.h"

#include "formats/nexus/mapping.h"
#include "formats/nexus/object.h"
#include "model/base/number.h"
#include "model/graph/rows.h"

#include <errno.h>

enum {
    UNIQUE,
    EXISTS
};

struct constraint {
    uint32_t kind;
    uint32_t label;
    uint32_t key;
};

/* Reads one graph's nodes, by rising slot, for one constraint. */
struct reader {
    uint64_t slots;
    uint32_t label;
    struct row_reader present;
    struct row_reader labels;
    struct row_reader values; /* with no column if no node has the key */
    bool bound;               /* this and the next are of the node last read */
    struct buffer value;      /* in one spelling for equal values; empty for none or null */
    struct buffer scratch;
};

struct job {
    struct constraint constraint;
    struct excerpt label;
    struct excerpt key;
    struct reader before;
    struct reader after;
    struct dictionary *changed; /* the value of each changed node, with its index in `slots` */
    struct buffer slots;
};

static struct reader reader_for(const struct graph *graph, uint32_t label, const char *attribute)
{
    if (!graph)
        return (struct reader){0};
    return (struct reader){
        .slots = graph->scopes[SCOPE_NODES].slots,
        .label = label,
        .present.column = graph->scopes[SCOPE_NODES].present,
        .labels.column = mapping_tags(graph, SCOPE_NODES),
        .values.column = graph_attribute(graph, SCOPE_NODES, attribute),
    };
}

static void reader_free(struct reader *reader)
{
    row_reader_free(&reader->present);
    row_reader_free(&reader->labels);
    row_reader_free(&reader->values);
    buffer_free(&reader->value);
    buffer_free(&reader->scratch);
}

static bool spell(struct reader *reader, enum kind kind, struct cell cell, struct error *err)
{
    struct span text = {cell.data, cell.size};
    double real = 0;
    if (cell.missing || (kind == KIND_JSON && span_equal(text, span_of("null"))))
        return true;
    enum kind inner = KIND_JSON;
    if (kind == KIND_JSON && object_value_kind(text, &inner) && inner == KIND_STRING) {
        reader->scratch.size = 0;
        object_unescape(&reader->scratch, (struct span){text.data + 1, text.size - 2});
        cell = (struct cell){reader->scratch.data, reader->scratch.size, false};
        kind = inner;
    } else if (inner == KIND_F64 && number_parse_f64(text.data, text.data + text.size, &real)) {
        cell = (struct cell){&real, sizeof real, false};
        kind = inner;
    }
    return buffer_ok(&reader->scratch, err) && object_add_value(&reader->value, kind, cell, err) &&
           buffer_ok(&reader->value, err);
}

static bool read_node(struct reader *reader, uint64_t slot, struct error *err)
{
    reader->bound = false;
    reader->value.size = 0;
    if (slot >= reader->slots)
        return true;
    const struct block *present = row_reader_at(&reader->present, slot, err);
    const struct block *labels = present ? row_reader_at(&reader->labels, slot, err) : NULL;
    if (!labels)
        return false;
    reader->bound = present->data[row_of(slot)] &&
                    mapping_label_bits(labels, row_of(slot)) >> reader->label & 1;
    if (!reader->bound || !reader->values.column)
        return true;
    const struct block *values = row_reader_at(&reader->values, slot, err);
    return values && spell(reader, values->type.kind, block_cell(values, row_of(slot)), err);
}

static bool refuse_if_taken(const struct job *job, uint64_t slot, struct error *err)
{
    struct span value = buffer_span(&job->after.value);
    int32_t index;
    if (!dictionary_code(job->changed, value, &index) || slot_list_at(&job->slots, index) == slot)
        return true;
    if (value.data[0] == '"')
        value = (struct span){value.data + 1, value.size - 2};
    return error_set(err, EINVAL,
                     "nodes %ju and %ju both have %s as %s, which a constraint makes unique for "
                     "the label %s; use another value",
                     (uintmax_t)slot, (uintmax_t)slot_list_at(&job->slots, index),
                     QUOTE(value.data, value.size), job->key.text, job->label.text);
}

static bool check_changed(struct job *job, uint64_t slot, struct error *err)
{
    if (!read_node(&job->after, slot, err) || !read_node(&job->before, slot, err))
        return false;
    struct span value = buffer_span(&job->after.value);
    if (!job->after.bound ||
        (job->before.bound && span_equal(value, buffer_span(&job->before.value))))
        return true;
    if (job->constraint.kind == EXISTS)
        return value.size > 0 ||
               error_set(err, EINVAL,
                         "node %ju has no %s, which a constraint requires for the label %s; give "
                         "it one first, or both in nodes/table.tsv",
                         (uintmax_t)slot, job->key.text, job->label.text);
    if (value.size == 0)
        return true;
    slot_list_add(&job->slots, slot);
    return buffer_ok(&job->slots, err) && refuse_if_taken(job, slot, err) &&
           dictionary_add(job->changed, (int32_t)dictionary_count(job->changed), value, err);
}

static bool block_same(const struct job *job, size_t index)
{
    const struct column *old = job->before.values.column;
    const struct column *values = job->after.values.column;
    return column_block_same(job->before.present.column, job->after.present.column, index) &&
           column_block_same(job->before.labels.column, job->after.labels.column, index) &&
           (old == values || column_block_same(old, values, index));
}

static bool run(struct job *job, struct error *err)
{
    bool ok = (job->changed = dictionary_new(err));
    uint64_t slots = job->after.slots;
    for (size_t index = 0; ok && index < blocks_for(slots); index++) {
        uint32_t rows = block_same(job, index) ? 0 : rows_in_block(slots, index);
        for (uint32_t row = 0; ok && row < rows; row++)
            ok = check_changed(job, (uint64_t)index * BLOCK_ROWS + row, err);
    }
    for (uint64_t slot = 0; ok && job->slots.size > 0 && slot < slots; slot++)
        ok = read_node(&job->after, slot, err) &&
             (job->after.value.size == 0 || refuse_if_taken(job, slot, err));
    return ok;
}

static bool check_one(struct constraint constraint, const struct dictionary *keys,
                      const char *moved_to, const struct graph *before, const struct graph *after,
                      struct error *err)
{
    struct span label = span_of("");
    struct span key;
    if (constraint.label >= LABELS_MAX || !dictionary_label(keys, (int32_t)constraint.key, &key))
        return true;
    (void)dictionary_label(mapping_tags(after, SCOPE_NODES)->dictionary, (int32_t)constraint.label,
                           &label);
    struct buffer storage = {0};
    const char *attribute = mapping_attribute(SCOPE_NODES, key, &storage);
    bool ok = buffer_ok(&storage, err);
    if (moved_to)
        key = span_of(mapping_key(moved_to));
    if (attribute) {
        struct job job = {.constraint = constraint,
                          .label = excerpt_of(label.data, label.size),
                          .key = excerpt_of(key.data, key.size),
                          .before = reader_for(before, constraint.label, attribute),
                          .after =
                              reader_for(after, constraint.label, moved_to ? moved_to : attribute)};
        ok = run(&job, err);
        reader_free(&job.before);
        reader_free(&job.after);
        release(job.changed);
        buffer_free(&job.slots);
    }
    buffer_free(&storage);
    return ok;
}

/* The next new label could take its id, and with it the constraint or the index. */
static bool check_labels_stay(struct catalog_table table, const struct graph *before,
                              const struct graph *after, struct error *err)
{
    for (size_t i = 0; before && i < table.count; i++) {
        struct span key = table.rows[i].key;
        int32_t code = key.size >= sizeof code ? (int32_t)load_u32(key.data) : -1;
        struct span label;
        if (dictionary_label(mapping_tags(before, SCOPE_NODES)->dictionary, code, &label) &&
            !dictionary_label(mapping_tags(after, SCOPE_NODES)->dictionary, code, &key))
            return error_set(err, EINVAL,
                             "the label %s has a constraint or an index; drop that in Nexus first",
                             QUOTE(label.data, label.size));
    }
    return true;
}

bool constraints_check(const struct engine *engine, const struct graph *before,
                       const struct graph *after, const struct key_changes *keys, struct error *err)
{
    struct catalog_table table = catalog_table(engine->catalog, CONSTRAINTS_TABLE);
    if (!check_labels_stay(table, before, after, err) ||
        !check_labels_stay(catalog_table(engine->catalog, PROPERTY_INDEXES_TABLE), before, after,
                           err))
        return false;
    if (table.count == 0)
        return true;
    const char *name = store_name(engine->stores[STORE_CATALOG]);
    struct dictionary *names = catalog_names(engine->catalog, "key", name, err);
    bool ok = names;
    for (size_t i = 0; ok && i < table.count; i++) {
        struct constraint constraint = {.kind = UINT32_MAX};
        if (table.rows[i].value.size == sizeof constraint)
            memcpy(&constraint, table.rows[i].value.data, sizeof constraint);
        ok = constraint.kind <= EXISTS
                 ? check_one(constraint, names, keys_moved_to(keys, constraint.key), before, after,
                             err)
                 : error_set(err, EIO,
                             "%s: it has a constraint of an unknown kind; edit with Nexus itself",
                             name);
    }
    release(names);
    return ok;
}
