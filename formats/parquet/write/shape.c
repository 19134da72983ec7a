/*
 * Infers the lists and structs that a column of JSON values have in common. This "shape" is itself
 * JSON: a sample value, with one element in each list and every key that occurs.
 */
#include "formats/parquet/common/json_tree.h"
#include "formats/parquet/write/writer.h"

#include <json.h>

/* Every row pays for every key, so objects that are used as maps are better off as text. */
#define KEYS_MAX 1024

struct inference {
    struct pq_target *target;
    struct pq_json_parser parser;
    size_t keys;
    bool regular;
};

static bool merge(struct inference *inference, struct json_object **shape,
                  struct json_object *value);

static bool merge_elements(struct inference *inference, struct json_object *shape,
                           struct json_object *list)
{
    struct json_object *element = json_object_get(json_object_array_get_idx(shape, 0));
    bool ok = true;
    for (size_t i = 0; ok && i < json_object_array_length(list); i++)
        ok = merge(inference, &element, json_object_array_get_idx(list, i));
    if (json_object_array_put_idx(shape, 0, element) == 0)
        return ok;
    json_object_put(element);
    inference->parser.out_of_memory = true;
    return false;
}

static bool merge_members(struct inference *inference, struct json_object *shape,
                          struct json_object *object)
{
    struct json_object_iter item;
    json_object_object_foreachC(object, item)
    {
        struct json_object *member = NULL;
        inference->keys += !json_object_object_get_ex(shape, item.key, &member);
        json_object_get(member);
        bool ok = inference->keys <= KEYS_MAX && merge(inference, &member, item.val);
        if (json_object_object_add(shape, item.key, member) != 0) {
            json_object_put(member);
            inference->parser.out_of_memory = true;
            return false;
        }
        if (!ok)
            return false;
    }
    return true;
}

static bool merge(struct inference *inference, struct json_object **shape,
                  struct json_object *value)
{
    enum json_type type = json_object_get_type(value);
    enum json_type known = json_object_get_type(*shape);
    if (!value || (type == json_type_int && known == json_type_double))
        return true;
    if (!*shape || (type == json_type_double && known == json_type_int)) {
        json_object_put(*shape);
        *shape = type == json_type_array    ? json_object_new_array()
                 : type == json_type_object ? json_object_new_object()
                                            : json_object_get(value);
        inference->parser.out_of_memory |= !*shape;
    }
    if (json_object_get_type(*shape) != type)
        return false;
    if (type == json_type_array)
        return merge_elements(inference, *shape, value);
    return type != json_type_object || merge_members(inference, *shape, value);
}

static bool merge_value(void *context, const struct block *block, uint32_t row)
{
    struct inference *inference = context;
    struct cell cell = block ? block_cell(block, row) : (struct cell){.missing = true};
    if (cell.missing)
        return true;
    struct json_object *value;
    inference->regular =
        pq_json_parse(&inference->parser, (struct span){cell.data, cell.size}, &value) &&
        merge(inference, &inference->target->shape, value);
    json_object_put(value);
    return inference->regular;
}

void pq_add_list_nodes(struct buffer *nodes, struct span name)
{
    struct pq_node list[] = {pq_node_new(name, PQ_GROUP, PQ_LIST),
                             pq_node_new(span_of("list"), PQ_GROUP, PQ_BARE)};
    list[0].children = list[1].children = 1;
    list[1].repetition = PQ_REPEATED;
    buffer_add(nodes, list, sizeof list);
}

static void add_nodes(struct buffer *nodes, struct span name, struct json_object *shape)
{
    static const struct {
        enum pq_physical physical;
        enum pq_meaning meaning;
    } types[] = {
        [json_type_null] = {PQ_INT32, PQ_NULL},    [json_type_boolean] = {PQ_BOOLEAN, PQ_BARE},
        [json_type_double] = {PQ_DOUBLE, PQ_BARE}, [json_type_int] = {PQ_INT64, PQ_BARE},
        [json_type_object] = {PQ_GROUP, PQ_BARE},  [json_type_string] = {PQ_BYTE_ARRAY, PQ_TEXT},
    };
    enum json_type type = json_object_get_type(shape);
    if (type == json_type_array) {
        pq_add_list_nodes(nodes, name);
        add_nodes(nodes, span_of("element"), json_object_array_get_idx(shape, 0));
        return;
    }
    struct pq_node node = pq_node_new(name, types[type].physical, types[type].meaning);
    node.children = type == json_type_object ? (uint32_t)json_object_object_length(shape) : 0;
    buffer_add(nodes, &node, sizeof node);
    if (type != json_type_object)
        return;
    struct json_object_iter item;
    json_object_object_foreachC(shape, item) add_nodes(nodes, span_of(item.key), item.val);
}

bool pq_shape_infer(struct pq_target *target, uint64_t rows, struct error *err)
{
    struct inference inference = {.target = target, .regular = true};
    bool ok = pq_walk_values(target, 0, rows, merge_value, &inference, err);
    pq_json_parser_free(&inference.parser);
    if (inference.parser.out_of_memory)
        return error_memory(err);
    if (inference.regular && (json_object_is_type(target->shape, json_type_array) ||
                              json_object_is_type(target->shape, json_type_object)))
        add_nodes(&target->nodes, span_of(target->output->name), target->shape);
    return ok;
}
