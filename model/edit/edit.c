#include "model/edit/edit.h"

#include "model/base/lines.h"
#include "model/edit/attribute.h"
#include "model/edit/forms.h"
#include "model/edit/id_parser.h"
#include "model/edit/lookalikes.h"
#include "model/edit/removal.h"
#include "model/edit/structure.h"
#include "model/edit/working_copy.h"
#include "model/graph/defaults.h"
#include "model/graph/rows.h"
#include "model/values/id_print.h"

#include <errno.h>
#include <inttypes.h>

static form_function *const forms[] = {
    [FORM_COLUMN] = apply_column,         [FORM_VALUE] = apply_value,
    [FORM_CATEGORIES] = apply_categories, [FORM_SCHEMA] = apply_schema,
    [FORM_TABLE] = apply_table,           [FORM_NODE_IDS] = apply_node_ids,
    [FORM_EDGE_LIST] = apply_edge_list,   [FORM_SOURCE] = apply_endpoint,
    [FORM_TARGET] = apply_endpoint,       [FORM_DIRECTED] = apply_directed,
    [FORM_UPDATE] = apply_update,         [FORM_REMOVE] = apply_remove,
    [FORM_MERGE] = apply_merge,           [FORM_REMOVE_WHERE] = apply_remove_where,
};

/* Looks for the last line feed within reach, so ordinary text costs a few bytes' search. */
static bool lines_are_allowed(struct span text, struct error *err)
{
    while (text.size > LINE_BYTES_MAX) {
        const char *end = memrchr(text.data, '\n', LINE_BYTES_MAX + 1);
        if (!end)
            return error_set(err, EINVAL,
                             "the line %s is longer than the limit of %" PRIu64 " MiB; split it",
                             QUOTE(text.data, text.size), LINE_BYTES_MAX / MIB);
        text = span_after(text, (size_t)(end + 1 - text.data));
    }
    return true;
}

bool leaves_lines_out(const struct edit_target *target)
{
    return target->appended || target->unchanged_blocks;
}

bool leaves_block_out(const struct graph *graph, const struct edit_target *target, size_t index)
{
    return target->appended ||
           (target->unchanged_blocks && index < blocks_for(graph->scopes[target->scope].slots) &&
            target->unchanged_blocks[index]);
}

bool check_not_left_out(const struct graph *graph, const struct edit_target *target, uint64_t slot,
                        struct error *err)
{
    bool exists = false;
    if (leaves_block_out(graph, target, (size_t)(slot / BLOCK_ROWS)) &&
        !graph_has(graph, target->scope, slot, &exists, err))
        return false;
    return !exists || error_set(err, EINVAL, "id %s is listed twice; give each one line",
                                id_excerpt(&graph->scopes[target->scope], slot).text);
}

/* A part of a file cannot show the encoding of the whole. In an edge list, a wrong guess names no
 * node. */
static bool encoding_is_sure(const struct edit_request *request, struct error *err)
{
    return !leaves_lines_out(request->target) || request->target->form == FORM_EDGE_LIST ||
           request->raw.size == 0 || request->text.data == request->raw.data ||
           error_set(err, EINVAL, "these lines are not plain UTF-8; save them as that");
}

uint64_t lines_left_out(const struct graph *graph, const struct edit_target *target)
{
    /* A table has at most INT32_MAX lines. Beyond this, the lines of an append count from 1. */
    const uint64_t most = INT32_MAX - INT32_MAX / 8;
    uint64_t count = graph->scopes[target->scope].count;
    return target->appended && count <= most ? count : 0;
}

struct graph *edit_text(const struct graph *graph, const struct edit_target *target,
                        struct span text, const struct rules *rules, struct error *err)
{
    struct edit_request request = {.graph = graph, .target = target, .raw = text, .rules = rules};
    struct buffer storage = {0};
    struct graph *work = graph_copy(graph, err);
    bool ok = work &&
              (target->form == FORM_VALUE || lines_decode(text, &storage, &request.text, err)) &&
              lines_are_allowed(target->form == FORM_VALUE ? text : request.text, err) &&
              encoding_is_sure(&request, err) && forms[target->form](work, &request, err) &&
              attribute_count_allowed(&graph->scopes[target->scope],
                                      work->scopes[target->scope].attribute_count, err) &&
              removal_follow_through(work, graph, err) &&
              lookalikes_notice(graph, work, target->scope, target->notices, err);
    buffer_free(&storage);
    return working_copy_finish(work, graph, ok);
}

struct graph *edit_rename_attribute(const struct graph *graph, enum scope scope, const char *from,
                                    const char *to, const struct rules *rules, struct error *err)
{
    const struct column *column = graph_attribute(graph, scope, from);
    if (!column) {
        refuse_unknown_attribute(scope, from, err);
        return NULL;
    }
    if (graph_attribute(graph, scope, to)) {
        error_set(err, EEXIST, "there is already an attribute %s; remove it first",
                  QUOTE(to, strlen(to)));
        return NULL;
    }
    if (!attribute_allowed(rules, scope, to, column->type, err))
        return NULL;
    struct graph *work = graph_copy(graph, err);
    bool ok = work && graph_set_attribute(work, scope, to, column, err);
    if (ok)
        graph_drop_attribute(work, scope, from);
    return working_copy_finish(work, graph, ok);
}

struct graph *edit_drop_attribute(const struct graph *graph, enum scope scope, const char *name,
                                  struct error *err)
{
    if (!graph_attribute(graph, scope, name)) {
        refuse_unknown_attribute(scope, name, err);
        return NULL;
    }
    struct graph *work = graph_copy(graph, err);
    if (work)
        graph_drop_attribute(work, scope, name);
    return work;
}

struct graph *edit_add_node(const struct graph *graph, uint64_t slot, const struct rules *rules,
                            struct error *err)
{
    bool has;
    if (!id_within_reach(&graph->scopes[SCOPE_NODES], slot, 0, err) ||
        !graph_has(graph, SCOPE_NODES, slot, &has, err))
        return NULL;
    if (has) {
        error_set(err, EEXIST, "there is already a node %" PRIu64 "; choose another id", slot);
        return NULL;
    }
    struct buffer slots = {0};
    slot_list_add(&slots, slot);
    struct graph *work = graph_copy(graph, err);
    bool ok = work && structure_add(work, SCOPE_NODES, &slots, rules, err);
    buffer_free(&slots);
    return working_copy_finish(work, graph, ok);
}

struct graph *edit_add_named_node(const struct graph *graph, struct span id,
                                  const struct rules *rules, struct error *err)
{
    struct id_parser ids = id_parser_for(graph, SCOPE_NODES, rules);
    uint64_t slot = 0;
    struct graph *work =
        id_parser_add(&ids, id, &slot, err) ? edit_add_node(graph, slot, rules, err) : NULL;
    bool ok = work && id_parser_store(&ids, work, err);
    id_parser_free(&ids);
    return working_copy_finish(work, graph, ok);
}

struct graph *edit_remove_indexed_node(const struct graph *graph, uint64_t slot,
                                       struct adjacency *adjacency, struct error *err)
{
    struct buffer found = {0};
    struct buffer node = {0};
    struct buffer edges = {0};
    bool ok =
        id_require(graph, SCOPE_NODES, slot, err) && adjacency_at(adjacency, slot, &found, err);
    slot_list_add(&node, slot);
    for (size_t i = 0; i < found.size / sizeof(struct incidence); i++)
        slot_list_add(&edges, ((const struct incidence *)(const void *)found.data)[i].edge);
    struct graph *work = ok ? graph_copy(graph, err) : NULL;
    ok = work && structure_hide(work, SCOPE_NODES, &node, err) &&
         structure_hide(work, SCOPE_EDGES, &edges, err) && removal_follow_through(work, graph, err);
    buffer_free(&found);
    buffer_free(&node);
    buffer_free(&edges);
    return working_copy_finish(work, graph, ok);
}

struct graph *edit_remove_element(const struct graph *graph, enum scope scope, uint64_t slot,
                                  struct error *err)
{
    if (!id_require(graph, scope, slot, err))
        return NULL;
    struct buffer slots = {0};
    slot_list_add(&slots, slot);
    struct graph *work = graph_copy(graph, err);
    bool ok = work && structure_remove(work, scope, &slots, err) &&
              removal_follow_through(work, graph, err);
    buffer_free(&slots);
    return working_copy_finish(work, graph, ok);
}
