#include "model/edit/ids.h"

#include "model/base/lines.h"
#include "model/query/nearest.h"
#include "model/values/id_print.h"
#include "model/values/scalar.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

bool id_read(struct span text, uint64_t *slot)
{
    text = text_trim(text);
    struct span number = text;
    if (text.size > 2 && text.data[0] == '"' && text.data[text.size - 1] == '"')
        number = (struct span){text.data + 1, text.size - 2};
    union scalar value;
    if (!scalar_parse(KIND_U64, number, &value))
        return false;
    *slot = value.u64;
    return true;
}

bool id_parse(struct span text, uint64_t *slot, struct error *err)
{
    if (id_read(text, slot))
        return true;
    text = text_trim(text);
    return error_set(err, EINVAL,
                     "%s is not an id; ids are whole numbers from 0, and names go in an attribute",
                     QUOTE(text.data, text.size));
}

bool id_parse_endpoint(struct span text, uint64_t *slot, struct error *err)
{
    *slot = NO_ENDPOINT;
    return text_is_missing(text_trim(text)) || id_parse(text, slot, err);
}

bool id_within_reach(const struct elements *elements, uint64_t slot, uint64_t named,
                     struct error *err)
{
    uint64_t limit = elements->slots + named + ID_GAP_MAX;
    if (limit > SLOTS_MAX)
        limit = SLOTS_MAX;
    if (slot < limit)
        return true;
    return error_set(err, EINVAL,
                     "id %" PRIu64 " is too large, since every id below it takes room; use one "
                     "below %" PRIu64 ", and keep such numbers in an attribute",
                     slot, limit);
}

bool id_require(const struct graph *graph, enum scope scope, uint64_t slot, struct error *err)
{
    bool has;
    if (!graph_has(graph, scope, slot, &has, err))
        return false;
    return has || error_set(err, ENOENT, "there is no id %s; %s/ids lists those there are",
                            id_excerpt(&graph->scopes[scope], slot).text, scope_name(scope));
}

bool refuse_endpoint(uint64_t node, struct error *err)
{
    if (node == NO_ENDPOINT)
        return error_set(err, EINVAL, "an edge needs both its ends; write the id of a node");
    return error_set(err, EINVAL, "there is no node %" PRIu64 "; add it to nodes/ids first", node);
}

static bool is_value_and_id(struct span name, struct span value)
{
    return name.size > value.size && name.data[value.size] == '#' &&
           memcmp(name.data, value.data, value.size) == 0 &&
           !text_has(span_after(name, value.size + 1), '#');
}

bool id_check_not_shared(const struct graph *graph, struct span name, struct error *err)
{
    const size_t listed_max = 5;
    if (!dictionary_code(graph->shared_names, name, &(int32_t){0}))
        return true;
    struct id_reader names = {.ids = graph->scopes[SCOPE_NODES].ids};
    struct buffer list = {0};
    size_t count = 0;
    bool ok = true;
    for (uint64_t slot = 0; ok && count <= listed_max && slot < names.ids->slots; slot++) {
        struct cell id;
        if ((ok = id_reader_get(&names, slot, &id, err)) && is_value_and_id(id_span(id), name)) {
            buffer_add_text(&list, count > 0 ? ", " : "");
            buffer_add_text(&list, count++ < listed_max ? QUOTE(id.data, id.size) : "...");
        }
    }
    if (ok)
        error_set(err, EINVAL, "several nodes have the value %s; choose one of %s",
                  QUOTE(name.data, name.size), buffer_text(&list) ? list.data : "nodes/ids");
    buffer_free(&list);
    id_reader_free(&names);
    return false;
}

bool refuse_unknown_node(const struct graph *graph, struct span id, const char *advice,
                         struct error *err)
{
    if (!id_check_not_shared(graph, id, err))
        return false;
    error_set(err, EINVAL, "there is no node %s", QUOTE(id.data, id.size));
    return nearest_suggest_ids(&graph->scopes[SCOPE_NODES], id, advice, err);
}

bool id_patch_set(struct row_patch *patch, uint64_t slot, struct cell id, struct error *err)
{
    struct block one = {.type = IDS_TYPE,
                        .rows = 1,
                        .data = id.missing ? (char[]){""} : (char *)id.data,
                        .offsets = (size_t[]){0, id.missing ? 0 : id.size},
                        .missing = (uint8_t[]){id.missing}};
    return row_patch_set(patch, slot, &one, 0, err);
}

bool id_set_add(struct id_set *set, const struct elements *elements, uint64_t slot,
                struct error *err)
{
    if (id_set_has(set, slot))
        return error_set(err, EINVAL, "id %" PRIu64 " is listed twice; give each one line", slot);
    if (slot >= set->end && !id_within_reach(elements, slot, set->count, err))
        return false;
    size_t index = (size_t)(slot / BLOCK_ROWS);
    while (!set->pages.failed && set->pages.size / sizeof(uint8_t *) <= index)
        buffer_add(&set->pages, &(uint8_t *){NULL}, sizeof(uint8_t *));
    uint8_t **pages = (void *)set->pages.data;
    if (set->pages.failed || (!pages[index] && !(pages[index] = calloc(BLOCK_ROWS / CHAR_BIT, 1))))
        return error_memory(err);
    pages[index][row_of(slot) / CHAR_BIT] |= (uint8_t)(1U << slot % CHAR_BIT);
    if (slot >= set->end)
        set->end = slot + 1;
    set->count++;
    return true;
}

void id_set_list(const struct id_set *set, struct buffer *slots)
{
    uint8_t *const *pages = (void *)set->pages.data;
    for (size_t index = 0; index < blocks_for(set->end); index++) {
        for (uint32_t row = 0; pages[index] && row < BLOCK_ROWS; row++) {
            if (id_set_has(set, (uint64_t)index * BLOCK_ROWS + row))
                slot_list_add(slots, (uint64_t)index * BLOCK_ROWS + row);
        }
    }
}

void id_set_free(struct id_set *set)
{
    uint8_t **pages = (void *)set->pages.data;
    for (size_t i = 0; i < set->pages.size / sizeof *pages; i++)
        free(pages[i]);
    buffer_free(&set->pages);
}
