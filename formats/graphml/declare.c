/* Keeps GraphML's keys, its default direction and its hints for parsers in step with an edit. */
#include "formats/graphml/graphml.h"
#include "formats/text/write/plan.h"
#include "model/base/number.h"
#include "model/values/id_reader.h"
#include "model/values/name.h"

#include <errno.h>
#include <stdio.h>

struct declaring {
    struct plan *plan;
    struct edits *edits;
    const struct parsed *frame;
    uint32_t model;         /* the file's last key, or NO_PART */
    uint32_t last;          /* the part that a new key follows */
    struct dictionary *ids; /* of the file's keys */
    unsigned next_number;
};

static const char *type_word(struct type type)
{
    static const char *const words[] = {
        [KIND_BOOL] = "boolean", [KIND_I32] = "int", [KIND_I64] = "long", [KIND_F64] = "double"};
    if (type.dimension > 1)
        return type.kind == KIND_F64 ? "vector_float" : "vector_long";
    return type.kind < COUNT_OF(words) && words[type.kind] ? words[type.kind] : "string";
}

static bool is_used(const struct layout *layout, struct span id, enum scope except)
{
    bool used = layout_key(layout, KEY_ELSEWHERE, id);
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        used |= scope != except && key_find(&layout->scopes[scope], KEY_DATA, id) >= 0;
    return used;
}

/* The key that the column has to itself, so that its declaration can change; or -1. */
static int32_t own_key(const struct layout *layout, enum scope scope, int32_t column)
{
    const struct stored_scope *stored = &layout->scopes[scope];
    int32_t code = column == NO_COLUMN ? -1 : stored_column_at(stored, column)->key;
    if (code < 0 || !key_at(stored, code)->declaration || key_at(stored, code)->redeclared ||
        is_used(layout, span_after(key_name(stored, code), 1), scope))
        return -1;
    for (int32_t other = 0; other < key_count(stored); other++)
        if (other != code && key_at(stored, other)->column == column)
            return -1;
    return code;
}

/* Gephi 0.9 takes the keys d3 and d7 for labels. */
static struct span unused_id(struct declaring *job, char id[NUMBER_TEXT_MAX])
{
    for (;;) {
        unsigned number = job->next_number++;
        (void)snprintf(id, NUMBER_TEXT_MAX, "d%u", number);
        if (number != 3 && number != 7 && !dictionary_code(job->ids, span_of(id), &(int32_t){0}) &&
            !is_used(job->plan->layout, span_of(id), SCOPE_COUNT))
            return span_of(id);
    }
}

static void add_key(struct declaring *job, enum scope scope, struct target *target)
{
    char id[NUMBER_TEXT_MAX];
    target_move(target, KEY_DATA, unused_id(job, id));
    const char *const attributes[][2] = {{"id", id},
                                         {"for", scope_noun(scope)},
                                         {"attr.name", target->name},
                                         {"attr.type", type_word(target->column->type)}};
    job->last = xml_add(job->edits, xml_root(job->frame), job->last, "key");
    xml_set_attributes(job->edits, job->last, job->model, attributes, COUNT_OF(attributes));
}

static bool declare_target(struct declaring *job, enum scope scope, struct target *target,
                           struct error *err)
{
    const struct stored_scope *stored = &job->plan->layout->scopes[scope];
    if ((!target->renamed && !target->retyped) ||
        plan_directs(job->plan, scope, target, DIRECTION_KEY))
        return true;
    const struct stored_column *column =
        target->from == NO_COLUMN ? NULL : stored_column_at(stored, target->from);
    int32_t code = own_key(job->plan->layout, scope, target->from);
    uint32_t declaration = code >= 0 ? key_at(stored, code)->declaration : NO_PART;
    if (column && column->is_markup &&
        (target->retyped || !declaration || xml_attribute(job->frame, declaration, "yfiles.type")))
        return error_set(err, EINVAL, "%s holds XML for another program, so its name and type stay",
                         name_spell(column->name).text);
    if (!declaration) {
        add_key(job, scope, target);
        return true;
    }
    xml_set_attribute(job->edits, declaration, span_of("attr.name"), span_of(target->name));
    if (target->retyped) {
        xml_set_attribute(job->edits, declaration, span_of("attr.type"),
                          span_of(type_word(target->column->type)));
        edits_remove(job->edits, key_at(stored, code)->fallback);
        target_move(target, KEY_DATA, span_after(key_name(stored, code), 1));
    }
    return true;
}

static bool drop_if_unneeded(struct declaring *job, uint32_t declaration, struct error *err)
{
    const struct layout *layout = job->plan->layout;
    struct span id = xml_attribute_text(job->frame, declaration, "id");
    struct span domain = xml_attribute_text(job->frame, declaration, "for");
    bool needed = layout_key(layout, KEY_ELSEWHERE, id);
    const struct stored_column *dropped = NULL;
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        const struct stored_scope *stored = &layout->scopes[scope];
        int32_t code = key_find(stored, KEY_DATA, id);
        const struct stored_key *key = code >= 0 ? key_at(stored, code) : NULL;
        if (!key || !span_equal(domain, xml_attribute_text(job->frame, key->declaration, "for")))
            continue;
        if (plan_keeps_key(job->plan, scope, code))
            needed = true;
        else if (!dropped || key->fallback)
            dropped = stored_column_at(stored, key->column);
    }
    if (dropped && needed && dropped->fallback)
        return error_set(err, EINVAL,
                         "%s has a default that other kinds of element share, so it stays as it is",
                         name_spell(dropped->name).text);
    edits_remove(job->edits, dropped && !needed ? declaration : NO_PART);
    return true;
}

/* Canonical ids are n0, n1 and so on, or e0, e1. */
static bool keep_id_hint_true(struct declaring *job, enum scope scope, struct error *err)
{
    const struct elements *elements = &job->plan->after->scopes[scope];
    const char *hint = scope == SCOPE_NODES ? "parse.nodeids" : "parse.edgeids";
    uint32_t graph = xml_graph(job->frame);
    if (!xml_attribute_is(job->frame, graph, hint, "canonical"))
        return true;
    struct id_reader reader = {.ids = elements->ids};
    bool canonical = elements->ids;
    bool ok = true;
    for (uint64_t slot = 0, number = 0; ok && canonical && slot < elements->slots; slot++) {
        char wanted[1 + NUMBER_TEXT_MAX] = {scope_noun(scope)[0]};
        struct cell id;
        if (!(ok = id_reader_get(&reader, slot, &id, err)) || id.missing)
            continue;
        number_print_u64(wanted + 1, number++);
        canonical = span_equal(id_span(id), span_of(wanted));
    }
    id_reader_free(&reader);
    if (!canonical)
        xml_set_attribute(job->edits, graph, span_of(hint), span_of("free"));
    return ok;
}

static bool keep_hints_true(struct declaring *job, struct error *err)
{
    const struct plan *plan = job->plan;
    uint32_t graph = xml_graph(job->frame);
    bool nodes = plan_turns_over(plan, SCOPE_NODES);
    bool edges = plan_turns_over(plan, SCOPE_EDGES);
    if (nodes)
        xml_update_count(job->edits, graph, "parse.nodes", plan->after->scopes[SCOPE_NODES].count);
    if (edges)
        xml_update_count(job->edits, graph, "parse.edges", plan->after->scopes[SCOPE_EDGES].count);
    if (edges || plan->rewired.size > 0) {
        edits_remove(job->edits, xml_attribute(job->frame, graph, "parse.maxindegree"));
        edits_remove(job->edits, xml_attribute(job->frame, graph, "parse.maxoutdegree"));
        if (xml_attribute_is(job->frame, graph, "parse.order", "adjacencylist"))
            xml_set_attribute(job->edits, graph, span_of("parse.order"), span_of("free"));
    }
    return (!(nodes || plan->renamed.size > 0) || keep_id_hint_true(job, SCOPE_NODES, err)) &&
           (!edges || keep_id_hint_true(job, SCOPE_EDGES, err));
}

static bool set_direction(struct declaring *job, struct error *err)
{
    bool directed = job->plan->after->directed;
    if (directed == job->plan->before->directed)
        return true;
    xml_set_attribute(job->edits, xml_graph(job->frame), span_of("edgedefault"),
                      span_of(directed ? "directed" : "undirected"));
    return graphml_nested_edges(job->plan->layout, !directed) == 0 ||
           error_set(err, EINVAL,
                     "nested graphs state a direction of their own; change every "
                     "edgedefault in chunks/" TEXT_CHUNK " instead");
}

bool graphml_declare(struct plan *plan, struct edits *frame, struct error *err)
{
    struct declaring job = {plan, frame, &plan->layout->frame, .ids = dictionary_new(err)};
    uint32_t root = xml_root(job.frame);
    bool ok = job.ids;
    FOR_CHILDREN (child, job.frame, root) {
        struct span id = xml_attribute_text(job.frame, child, "id");
        if (ok && xml_is(job.frame, child, "key") && id.data) {
            ok = dictionary_intern(job.ids, id, &(int32_t){0}, err);
            job.model = child;
        }
    }
    job.last = job.model ? job.model : xml_child(job.frame, root, "desc");
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        FOR_ATTRIBUTES (target, plan, scope)
            ok = ok && declare_target(&job, scope, target, err);
    FOR_CHILDREN (child, job.frame, root)
        if (xml_is(job.frame, child, "key") && xml_attribute(job.frame, child, "id"))
            ok = ok && drop_if_unneeded(&job, child, err);
    release(job.ids);
    return ok && keep_hints_true(&job, err) && set_direction(&job, err);
}
