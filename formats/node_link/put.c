/* Stores values as members of JSON objects, and keeps the file's own flags in step. */
#include "formats/node_link/node_link.h"
#include "formats/text/write/plan.h"
#include "model/base/encoding.h"
#include "model/base/json_span.h"
#include "model/base/json_text.h"

#include <errno.h>

static struct span quoted(struct edits *edits, struct span text)
{
    edits->scratch.size = 0;
    (edits->style.ascii_only && !is_ascii(text) ? json_text_quote_ascii
                                                : json_text_quote)(&edits->scratch, text);
    return buffer_span(&edits->scratch);
}

static uint32_t find_or_add(struct edits *edits, uint32_t object, enum part_form form,
                            const char *name)
{
    FOR_CHILDREN (child, &edits->now, object)
        if (edits_keep(edits, child) &&
            json_span_string_is(edits_name(edits, child), span_of(name)))
            return child;
    return edits_append(edits, object, form, quoted(edits, span_of(name)));
}

/* NO_PART, with a refusal, if the member is there but is no object. */
static uint32_t inner_object(struct edits *edits, const char *name, struct error *err)
{
    uint32_t old = node_link_member(&edits->now, FIRST_PART, name);
    if (old && !json_span_is(part_text(&edits->now, old), '{')) {
        error_set(err, EINVAL, "the member \"%s\" is no object; make it one in chunks/" TEXT_CHUNK,
                  name);
        return NO_PART;
    }
    uint32_t object =
        old && edits_keep(edits, old) ? old : find_or_add(edits, FIRST_PART, PART_GROUP, name);
    if (!object)
        error_memory(err);
    return object;
}

static bool set_option(struct edits *frame, const char *name, const char *json, struct error *err)
{
    uint32_t options = inner_object(frame, "options", err);
    if (options)
        edits_set_value(frame, find_or_add(frame, options, PART_VALUE, name), span_of(json));
    return options;
}

static bool makes_loop(const struct plan *plan, bool *makes, struct error *err)
{
    const struct buffer *lists[] = {&plan->rewired, &plan->scopes[SCOPE_EDGES].turnover.added};
    struct row_reader reader = {.column = plan->after->endpoints};
    bool ok = true;
    *makes = false;
    for (size_t list = 0; list < COUNT_OF(lists); list++) {
        for (size_t i = 0; ok && !*makes && i < slot_list_count(lists[list]); i++) {
            uint64_t slot = slot_list_at(lists[list], i);
            if ((ok = row_reader_at(&reader, slot, err))) {
                struct endpoints ends = endpoints_of_row(reader.block, row_of(slot));
                *makes = ends.source == ends.target;
            }
        }
    }
    row_reader_free(&reader);
    return ok;
}

/* Only a "mixed" graph has edges of both kinds, and there they are directed unless they say so. */
static bool set_graphology_options(const struct plan *plan, struct edits *frame, bool multigraph,
                                   struct error *err)
{
    bool directed = plan->after->directed;
    bool turned = directed != plan->before->directed;
    bool mixes = false;
    FOR_ATTRIBUTES (target, plan, SCOPE_EDGES)
        mixes |= target->is_direction && (turned || target->column != target->old);
    if (mixes && !directed && (turned || plan->scopes[SCOPE_EDGES].turnover.added.size == 0))
        return error_set(err, EINVAL,
                         "in graphology only a directed graph's edges have their own "
                         "direction; remove edges/attrs/directed first");
    bool loop;
    return makes_loop(plan, &loop, err) &&
           (!(turned || (mixes && directed)) || set_option(frame, "type",
                                                           mixes      ? "\"mixed\""
                                                           : directed ? "\"directed\""
                                                                      : "\"undirected\"",
                                                           err)) &&
           (!multigraph || set_option(frame, "multi", "true", err)) &&
           (!loop ||
            !node_link_member(&frame->now, node_link_member(&frame->now, FIRST_PART, "options"),
                              "allowSelfLoops") ||
            set_option(frame, "allowSelfLoops", "true", err));
}

/* An edit must not make the file read as another dialect. */
static bool check_dialect(const struct plan *plan, struct error *err)
{
    const struct dialect *dialect = plan->layout->dialect;
    FOR_ATTRIBUTES (target, plan, SCOPE_NODES)
        if (target->renamed && (dialect == &dialect_by_position || dialect == &dialect_by_name) &&
            (strcmp(target->name, "id") == 0 || strcmp(target->name, "key") == 0))
            return error_set(err, EINVAL,
                             "programs would take %s for the nodes' ids; use another name",
                             target->name);
    if (node_link_is_doubtful(plan->layout) &&
        (plan_turns_over(plan, SCOPE_NODES) || plan_turns_over(plan, SCOPE_EDGES) ||
         plan->rewired.size > 0 || plan->renamed.size > 0))
        return error_set(err, EINVAL,
                         "its ends are positions and its ids numbers, and after this "
                         "edit they might be mixed up; `heliosfs convert` it to GraphML first");
    return true;
}

bool node_link_declare(struct plan *plan, struct edits *frame, struct error *err)
{
    bool graphology = plan->layout->dialect == &dialect_by_key;
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        FOR_ATTRIBUTES (target, plan, scope)
            if ((target->renamed || target->retyped) &&
                !(graphology && plan_directs(plan, scope, target, DIRECTION_KEY)))
                target_move(target, graphology || scope == SCOPE_GRAPH ? KEY_INNER : KEY_MEMBER,
                            span_of(target->name));
    bool multigraph;
    if (!check_dialect(plan, err) || !plan_makes_multigraph(plan, &multigraph, err))
        return false;
    if (graphology)
        return set_graphology_options(plan, frame, multigraph, err);
    const char *const names[] = {"directed", "multigraph"};
    const bool changes[] = {plan->after->directed != plan->before->directed, multigraph};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        uint32_t old = node_link_member(&plan->layout->frame, FIRST_PART, names[i]);
        if (changes[i])
            edits_set_value(frame, old ? old : find_or_add(frame, FIRST_PART, PART_VALUE, names[i]),
                            span_of(i > 0 || plan->after->directed ? "true" : "false"));
    }
    return true;
}

bool node_link_put(struct rewrite *rewrite, struct span key, const struct field *old,
                   struct spelled value, struct error *err)
{
    struct edits *edits = &rewrite->edits;
    struct span old_key = old ? field_key(rewrite->record, old) : key;
    if (old_key.data[0] != key.data[0]) {
        rewrite_remove(rewrite, old);
        old = NULL;
    }
    if (old)
        rewrite_remove(rewrite, old->earlier);
    if (old && !span_equal(old_key, key))
        edits_set_name(edits, old->part, quoted(edits, span_after(key, 1)));
    if (old && value.unchanged)
        return true;
    uint32_t object = old || key.data[0] == KEY_MEMBER
                          ? FIRST_PART
                          : inner_object(edits, node_link_holder(rewrite->plan->layout), err);
    if (!object)
        return false;
    uint32_t member =
        old ? old->part
            : edits_append(edits, object, PART_VALUE, quoted(edits, span_after(key, 1)));
    if (value.is_direction)
        value.text = span_of(value.text.data[0] == 't' ? "false" : "true");
    edits_set_value(edits, member,
                    value.shape == SHAPE_TEXT ? quoted(edits, value.text) : value.text);
    return true;
}
