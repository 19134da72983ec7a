/* Checks values against what only the Arrow schema demands: an enum's labels, a list's length. */
#include "formats/parquet/write/writer.h"

#include "formats/parquet/common/json_tree.h"
#include "model/base/number.h"

#include <json.h>
#include <stdlib.h>

/* A field, followed by its descendants. */
struct limit {
    struct span name;
    size_t size; /* of this subtree */
    bool is_struct;
    int64_t length;            /* of each list, or -1 */
    struct dictionary *labels; /* of an enum, or NULL */
};

struct trial {
    struct pq_target *target;
    struct flat in;
    struct buffer limits;
    bool limited, fit, ok;
    struct pq_json_parser parser;
    struct error *err;
};

/* polars lists an Enum's labels, each after its length and a semicolon. */
static bool read_enum(struct span list, struct dictionary *labels, struct error *err)
{
    const char *end = list.data + list.size;
    uint64_t size;
    for (const char *at = list.data;
         (at = number_parse_u64(at, end, &size)) && size < (size_t)(end - at); at += 1 + size)
        if (!dictionary_intern(labels, (struct span){at + 1, size}, &(int32_t){0}, err))
            return false;
    return true;
}

static void read_labels(struct trial *trial, size_t field, struct limit *limit)
{
    struct flat *in = &trial->in;
    struct span labels = {0};
    size_t notes = flat_has(in, field, FIELD_DICTIONARY) ? flat_child(in, field, FIELD_NOTES) : 0;
    for (size_t i = 0; i < flat_count(in, notes); i++)
        if (span_starts_with(flat_text(in, flat_item(in, notes, i), NOTE_KEY), "_PL_ENUM_VALUES"))
            labels = flat_text(in, flat_item(in, notes, i), NOTE_VALUE);
    if (labels.data)
        trial->ok = (limit->labels = dictionary_new(trial->err)) &&
                    read_enum(labels, limit->labels, trial->err);
}

static void read_limits(struct trial *trial, size_t field, size_t nodes_max, unsigned depth)
{
    struct flat *in = &trial->in;
    size_t at = PQ_COUNT(trial->limits, struct limit);
    in->failed |= at == nodes_max || depth > PQ_DEPTH_MAX;
    if (in->failed || !trial->ok ||
        !(trial->ok =
              buffer_room(&trial->limits, sizeof(struct limit)) || error_memory(trial->err)))
        return;
    uint64_t kind = flat_number(in, field, FIELD_KIND, 1);
    struct limit limit = {flat_text(in, field, FIELD_NAME), .is_struct = kind == ARROW_STRUCT,
                          .length = -1};
    if (kind == ARROW_FIXED_LIST)
        limit.length =
            (int64_t)flat_number(in, flat_child(in, field, FIELD_TYPE), 0, sizeof(uint32_t));
    read_labels(trial, field, &limit);
    trial->limited |= limit.labels || limit.length >= 0;
    buffer_add(&trial->limits, &limit, sizeof limit);
    size_t children = flat_child(in, field, FIELD_CHILDREN);
    for (size_t i = 0; i < flat_count(in, children); i++)
        read_limits(trial, flat_item(in, children, i), nodes_max, depth + 1);
    PQ_ITEMS(trial->limits, struct limit)[at].size = PQ_COUNT(trial->limits, struct limit) - at;
}

static bool label_fits(const struct limit *limit, struct span label)
{
    return !limit->labels || dictionary_code(limit->labels, label, &(int32_t){0});
}

static bool json_fits(struct trial *trial, const struct limit *limit, struct json_object *value)
{
    bool fits = true;
    if (json_object_is_type(value, json_type_string)) {
        fits = label_fits(limit, (struct span){json_object_get_string(value),
                                               (size_t)json_object_get_string_len(value)});
    } else if (json_object_is_type(value, json_type_array) && limit->size > 1) {
        size_t length = json_object_array_length(value);
        fits = limit->length < 0 || length == (size_t)limit->length;
        for (size_t i = 0; fits && i < length; i++)
            fits = json_fits(trial, limit + 1, json_object_array_get_idx(value, i));
    } else if (json_object_is_type(value, json_type_object) && limit->is_struct) {
        for (const struct limit *child = limit + 1; fits && child < limit + limit->size;
             child += child->size) {
            char *key = strndup(child->name.data, child->name.size);
            trial->parser.out_of_memory |= !key;
            fits = key && json_fits(trial, child, json_object_object_get(value, key));
            free(key);
        }
    }
    return fits;
}

static bool try_value(void *context, const struct block *block, uint32_t row)
{
    struct trial *trial = context;
    const struct limit *limit = PQ_ITEMS(trial->limits, struct limit);
    struct cell cell = block ? block_cell(block, row) : (struct cell){.missing = true};
    struct span text = {cell.data, cell.size};
    struct json_object *value = NULL;
    if (cell.missing)
        return true;
    if (block->type.kind == KIND_STRING)
        trial->fit = label_fits(limit, text);
    else if (block->type.kind == KIND_JSON)
        trial->fit = !pq_json_parse(&trial->parser, text, &value) || json_fits(trial, limit, value);
    json_object_put(value);
    if (!trial->fit)
        trial->target->misfit = excerpt_of(text.data, text.size);
    return trial->fit;
}

bool pq_arrow_values_fit(struct pq_target *target, uint64_t rows, bool *fit, struct error *err)
{
    struct trial trial = {.target = target, .fit = true, .ok = true, .err = err};
    size_t field = pq_arrow_field(target->output->table, target->output->field, &trial.in);
    /* A repeated node alone is both a list and its element. */
    if (field > 0)
        read_limits(&trial, field, 2 * pq_target_field(target)->size, 0);
    bool ok = trial.ok && (!trial.limited || trial.in.failed ||
                           pq_walk_values(target, 0, rows, try_value, &trial, err));
    for (size_t i = 0; i < PQ_COUNT(trial.limits, struct limit); i++)
        release(PQ_ITEMS(trial.limits, struct limit)[i].labels);
    buffer_free(&trial.limits);
    pq_json_parser_free(&trial.parser);
    *fit = trial.fit;
    return trial.parser.out_of_memory ? error_memory(err) : ok && trial.ok;
}
