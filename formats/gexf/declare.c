/* Keeps GEXF's declarations, its default direction and its counts in step with an edit. */
#include "formats/gexf/gexf.h"
#include "formats/text/write/plan.h"
#include "model/base/lines.h"
#include "model/base/number.h"
#include "model/values/name.h"

#include <errno.h>
#include <stdio.h>

struct declaring {
    struct plan *plan;
    struct edits *edits;
    const struct parsed *frame;
    enum scope scope;
    uint32_t list; /* that new declarations go in */
    unsigned next_number;
};

static const char *type_word(struct type type)
{
    static const char *const words[] = {[KIND_BOOL] = "boolean",
                                        [KIND_I32] = "integer",
                                        [KIND_I64] = "long",
                                        [KIND_F64] = "double",
                                        [KIND_JSON] = "liststring"};
    return type.kind < COUNT_OF(words) && words[type.kind] ? words[type.kind] : "string";
}

static uint32_t static_list(struct declaring *job)
{
    static const char *const before[] = {"attributes", NULL};
    uint32_t graph = xml_graph(job->frame);
    FOR_CHILDREN (list, job->frame, graph)
        if (xml_is(job->frame, list, "attributes") &&
            xml_attribute_is(job->frame, list, "class", scope_noun(job->scope)) &&
            !xml_attribute_is(job->frame, list, "mode", "dynamic"))
            return list;
    uint32_t list =
        xml_add(job->edits, graph, xml_last_of(job->edits, graph, before), "attributes");
    const char *const attributes[][2] = {{"class", scope_noun(job->scope)}, {"mode", "static"}};
    xml_set_attributes(job->edits, list, NO_PART, attributes, COUNT_OF(attributes));
    return list;
}

static void add_declaration(struct declaring *job, struct target *target)
{
    char id[NUMBER_TEXT_MAX];
    do
        (void)snprintf(id, sizeof id, "%u", job->next_number++);
    while (key_find(&job->plan->layout->scopes[job->scope], KEY_VALUE, span_of(id)) >= 0);
    target_move(target, KEY_VALUE, span_of(id));
    job->list = job->list ? job->list : static_list(job);
    const char *const attributes[][2] = {
        {"id", id}, {"title", target->name}, {"type", type_word(target->column->type)}};
    uint32_t model =
        job->list < job->edits->old_count ? xml_child(job->frame, job->list, "attribute") : NO_PART;
    xml_set_attributes(
        job->edits,
        xml_add(job->edits, job->list, edits_last_child(job->edits, job->list), "attribute"), model,
        attributes, COUNT_OF(attributes));
}

static bool declare_target(struct declaring *job, struct target *target, struct error *err)
{
    const struct stored_scope *stored = &job->plan->layout->scopes[job->scope];
    if ((!target->renamed && !target->retyped) ||
        plan_directs(job->plan, job->scope, target, DIRECTION_KEY))
        return true;
    int32_t code = target->from == NO_COLUMN ? -1 : stored_column_at(stored, target->from)->key;
    const struct stored_key *key = code >= 0 ? key_at(stored, code) : NULL;
    const struct built_in *own = gexf_built_in(job->scope, target->name);
    if (own && own->type->kind == target->column->type.kind &&
        !(key && key->declaration && own->type->is_list)) {
        target_move(target, own->key[0], span_of(own->key + 1));
    } else if (job->scope == SCOPE_GRAPH ||
               (key && gexf_is_timed(key) && !target->retyped && !key->declaration)) {
        return error_set(err, EINVAL,
                         "GEXF has no place for this under the name %s; keep its name and type",
                         name_spell(target->name).text);
    } else if (!key || !key->declaration || (target->retyped && gexf_is_timed(key))) {
        add_declaration(job, target);
    } else {
        xml_set_attribute(job->edits, key->declaration, span_of("title"), span_of(target->name));
        if (target->retyped) {
            xml_set_attribute(job->edits, key->declaration, span_of("type"),
                              span_of(type_word(target->column->type)));
            edits_remove(job->edits, key->fallback);
            edits_remove(job->edits, xml_child(job->frame, key->declaration, "options"));
            target_move(target, KEY_VALUE, span_after(key_name(stored, code), 1));
        }
    }
    return true;
}

struct span gexf_viz_prefix(const struct parsed *frame)
{
    FOR_CHILDREN (child, frame, xml_root(frame)) {
        struct span name = part_name(frame, child);
        struct span space = part_text(frame, child);
        if (part_at(frame, child)->form == PART_ATTRIBUTE && span_starts_with(name, "xmlns:") &&
            space.size > 4 && span_equal(span_after(space, space.size - 4), span_of("/viz")))
            return xml_local_name(name);
    }
    return span_of("");
}

static bool writes_viz(const struct plan *plan)
{
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        FOR_ATTRIBUTES (target, plan, scope)
            if (target->column != target->old && strncmp(target->name, "viz.", 4) == 0 &&
                gexf_built_in(scope, target->name))
                return true;
    return false;
}

static void declare_viz(const struct parsed *frame, struct edits *edits)
{
    struct span own = xml_attribute_text(frame, xml_root(frame), "xmlns");
    struct buffer space = {0};
    own = own.size > 0 ? own : span_of("http://www.gexf.net/1.2draft");
    buffer_printf(&space, "%.*s/viz", (int)own.size, own.data);
    if (!xml_attribute(frame, xml_root(frame), "xmlns:viz"))
        xml_set_attribute(edits, xml_root(frame), span_of("xmlns:viz"), buffer_span(&space));
    edits->texts.failed |= space.failed;
    buffer_free(&space);
}

static bool declare_scope(struct plan *plan, struct edits *frame, enum scope scope,
                          struct error *err)
{
    const struct stored_scope *stored = &plan->layout->scopes[scope];
    struct declaring job = {plan, frame, &plan->layout->frame, .scope = scope};
    FOR_ATTRIBUTES (target, plan, scope)
        if (!declare_target(&job, target, err))
            return false;
    for (int32_t code = 0; code < key_count(stored); code++)
        if (!plan_keeps_key(plan, scope, code))
            edits_remove(frame, key_at(stored, code)->declaration);
    uint32_t list = xml_child(job.frame, xml_graph(job.frame), scope_name(scope));
    if (list && scope != SCOPE_GRAPH && plan_turns_over(plan, scope))
        xml_update_count(frame, list, "count", plan->after->scopes[scope].count);
    return true;
}

bool gexf_declare(struct plan *plan, struct edits *frame, struct error *err)
{
    const struct parsed *old = &plan->layout->frame;
    if (plan->after->directed != plan->before->directed)
        xml_set_attribute(frame, xml_graph(old), span_of("defaultedgetype"),
                          span_of(plan->after->directed ? "directed" : "undirected"));
    if (gexf_viz_prefix(old).size == 0 && writes_viz(plan))
        declare_viz(old, frame);
    return declare_scope(plan, frame, SCOPE_NODES, err) &&
           declare_scope(plan, frame, SCOPE_EDGES, err) &&
           declare_scope(plan, frame, SCOPE_GRAPH, err);
}

uint32_t gexf_list_for(struct edits *frame, enum scope scope)
{
    static const char *const before[SCOPE_GRAPH][3] = {{"attributes"}, {"attributes", "nodes"}};
    uint32_t graph = xml_graph(&frame->now);
    uint32_t list = xml_kept_child(frame, graph, scope_name(scope));
    return list
               ? list
               : xml_add(frame, graph, xml_last_of(frame, graph, before[scope]), scope_name(scope));
}
