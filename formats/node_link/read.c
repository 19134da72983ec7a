/* Tells the dialects of node-link JSON apart, and finds the values in each. */
#include "formats/node_link/node_link.h"
#include "formats/text/read/columns.h"
#include "model/base/json_span.h"
#include "model/base/json_text.h"
#include "model/base/lines.h"

#include <errno.h>

#define ENDS                                                                                       \
    {                                                                                              \
        "msource", "mtarget"                                                                       \
    }

const struct dialect dialect_by_id = {"ends are ids", {"mid", "mid"}, ENDS, false};
const struct dialect dialect_by_key = {"graphology", {"mkey", "mkey"}, ENDS, false};
const struct dialect dialect_by_name = {"ends are names", {"mname", "mid"}, ENDS, false};
const struct dialect dialect_by_position = {"ends are positions", {NULL, "mid"}, ENDS, true};
const struct dialect dialect_by_position_with_ids = {
    "ends are positions, beside ids", {"mid", "mid"}, ENDS, true};

uint32_t node_link_member(const struct parsed *parsed, uint32_t object, const char *name)
{
    uint32_t found = NO_PART;
    FOR_CHILDREN (child, parsed, object)
        if (object != NO_PART && json_span_string_is(part_name(parsed, child), span_of(name)))
            found = child;
    return found;
}

static bool member_is(const struct parsed *parsed, uint32_t member, char opening)
{
    return member && part_at(parsed, member)->form == PART_GROUP &&
           json_span_is(part_text(parsed, member), opening);
}

/* Early releases of networkx wrote the graph's attributes as a list of pairs. */
static bool is_early_networkx(const struct layout *layout)
{
    return member_is(&layout->frame, node_link_member(&layout->frame, FIRST_PART, "graph"), '[');
}

static const struct stored_key *id_key(const struct layout *layout)
{
    const struct stored_scope *nodes = &layout->scopes[SCOPE_NODES];
    int32_t code = key_find(nodes, KEY_MEMBER, span_of("id"));
    return code >= 0 ? key_at(nodes, code) : NULL;
}

bool node_link_is_doubtful(const struct layout *layout)
{
    return layout->dialect == &dialect_by_position_with_ids && !is_early_networkx(layout) &&
           id_key(layout) && (id_key(layout)->shapes & SHAPES_WHOLE);
}

const struct dialect *node_link_reconsider(const struct layout *layout, enum misfit misfit)
{
    const struct dialect *tried = layout->dialect;
    if (misfit == MISFIT_NONE)
        return tried == &dialect_by_id && is_early_networkx(layout) ? &dialect_by_position_with_ids
                                                                    : NULL;
    if (misfit == MISFIT_NO_IDS)
        return tried == &dialect_by_id    ? &dialect_by_key
               : tried == &dialect_by_key ? &dialect_by_position
                                          : NULL;
    if (misfit != MISFIT_UNKNOWN_END)
        return NULL;
    /* Where the ids count from 0, an unknown end means that a node has been lost. */
    const struct stored_key *id = id_key(layout);
    if (tried == &dialect_by_id && id &&
        (is_early_networkx(layout) || !shape_in(SHAPE_BIT, id->shapes) ||
         strcmp(id->sample, "0") != 0))
        return &dialect_by_position_with_ids;
    return tried == &dialect_by_key        ? &dialect_by_position
           : tried == &dialect_by_position ? &dialect_by_name
                                           : NULL;
}

const char *node_link_holder(const struct layout *layout)
{
    return layout->dialect == &dialect_by_key ? "attributes" : "graph";
}

/* A member whose name no file could have stays in the bytes. */
static struct field *add_member(struct record *record, char letter, uint32_t member)
{
    struct span name = json_span_string(part_name(&record->parsed, member), &record->scratch);
    return name.size > 0 && !text_has(name, '\0') ? record_add(record, letter, name, member) : NULL;
}

static void list_holder(struct record *record, uint32_t object)
{
    uint32_t holder = node_link_member(&record->parsed, object, node_link_holder(record->layout));
    if (!member_is(&record->parsed, holder, '{'))
        return;
    record_use(record, holder, USE_SOME);
    FOR_CHILDREN (child, &record->parsed, holder)
        add_member(record, KEY_INNER, child);
}

static void use_members(struct record *record, const char *const *names)
{
    for (; *names; names++)
        record_use(record, node_link_member(&record->parsed, FIRST_PART, *names), USE_ALL);
}

static void list_graphology(struct record *record)
{
    static const char *const names[] = {"key", "source", "target", "undirected"};
    const struct parsed *parsed = &record->parsed;
    for (size_t i = 0; i < (record->scope == SCOPE_NODES ? 1 : COUNT_OF(names)); i++) {
        uint32_t member = node_link_member(parsed, FIRST_PART, names[i]);
        struct field *field = member ? add_member(record, KEY_MEMBER, member) : NULL;
        if (field && field->shape == SHAPE_BOOL && i + 1 == COUNT_OF(names))
            field->text = span_of(json_span_spells(field->text, "true") ? "false" : "true");
    }
    list_holder(record, FIRST_PART);
}

void node_link_list_fields(struct record *record, uint32_t part)
{
    bool graphology = record->layout->dialect == &dialect_by_key;
    if (record->scope == SCOPE_GRAPH) {
        record_use(record, FIRST_PART, USE_SOME);
        use_members(record, graphology ? (const char *const[]){"options", NULL}
                                       : (const char *const[]){"directed", "multigraph", NULL});
        list_holder(record, FIRST_PART);
    } else if (graphology) {
        list_graphology(record);
    } else {
        FOR_CHILDREN (child, &record->parsed, part)
            add_member(record, KEY_MEMBER, child);
    }
}

void node_link_print_json(struct record *record, const struct field *field, struct buffer *out)
{
    const struct parsed *parsed = &record->parsed;
    bool group = part_at(parsed, field->part)->form == PART_GROUP;
    json_text_squeeze(out, group ? field->text : part_inner(parsed, field->part));
}

static bool read_direction(struct layout *layout, struct error *err)
{
    const struct parsed *frame = &layout->frame;
    if (layout->dialect == &dialect_by_key) {
        uint32_t type =
            node_link_member(frame, node_link_member(frame, FIRST_PART, "options"), "type");
        layout->directed = !span_equal(part_text(frame, type), span_of("undirected"));
        return columns_add_direction(layout, DIRECTION_KEY, err);
    }
    uint32_t flag = node_link_member(frame, FIRST_PART, "directed");
    struct span text = flag ? part_text(frame, flag) : span_of("false");
    layout->directed = text_is(text, "true") || text_is(text, "1");
    if (layout->directed || text_is(text, "false") || text_is(text, "0") || text_is(text, "null"))
        return true;
    error_set(err, EIO, "directed is %s; make it true or false", QUOTE(text.data, text.size));
    return layout_blame_frame(layout, flag, err);
}

uint32_t node_link_list(const struct parsed *frame, enum scope scope)
{
    uint32_t list = node_link_member(frame, FIRST_PART, scope_name(scope));
    if (scope == SCOPE_EDGES && !member_is(frame, list, '['))
        list = node_link_member(frame, FIRST_PART, "links");
    return member_is(frame, list, '[') ? list : NO_PART;
}

bool node_link_interpret(struct layout *layout, const struct notices *notices, struct error *err)
{
    bool has_nodes = node_link_list(&layout->frame, SCOPE_NODES);
    if (!has_nodes || !node_link_list(&layout->frame, SCOPE_EDGES)) {
        error_set(err, EIO, "this is JSON, but not a node-link graph: it has no list called %s",
                  has_nodes ? "links or edges" : "nodes");
        return layout_blame(layout, 0, err);
    }
    if (node_link_is_doubtful(layout))
        notice(notices,
               "%s: some ends are no node's id, so all are read as positions in its list of nodes",
               layout->text->name);
    layout->rules =
        layout->dialect == &dialect_by_position ? &node_link_positional_rules : &node_link_rules;
    layout->ascii_only |= !layout->has_utf8;
    return read_direction(layout, err) && columns_infer(layout, KIND_JSON, err);
}
