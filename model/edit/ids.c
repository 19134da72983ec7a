#include "model/edit/ids.h"

#include "model/base/lines.h"
#include "model/values/id_print.h"
#include "model/values/scalar.h"

#include <errno.h>
#include <inttypes.h>

bool id_parse(struct span text, uint64_t *slot, struct error *err)
{
    text = text_trim(text);
    struct span number = text;
    if (text.size > 2 && text.data[0] == '"' && text.data[text.size - 1] == '"')
        number = (struct span){text.data + 1, text.size - 2};
    union scalar value;
    if (scalar_parse(KIND_U64, number, &value)) {
        *slot = value.u64;
        return true;
    }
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
    if (slot >= set->flags.size) {
        if (!id_within_reach(elements, slot, set->count, err))
            return false;
        size_t extra = (size_t)slot + 1 - set->flags.size;
        char *room = buffer_room(&set->flags, extra);
        if (!room)
            return error_memory(err);
        memset(room, 0, extra);
        set->flags.size += extra;
    }
    set->flags.data[slot] = 1;
    set->count++;
    return true;
}
