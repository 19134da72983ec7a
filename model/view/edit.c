#include "model/view/edit.h"

#include "model/edit/id_parser.h"
#include "model/edit/node_merge.h"
#include "model/edit/structure.h"
#include "model/graph/defaults.h"
#include "model/values/name.h"
#include "model/values/value_print.h"

#include <errno.h>
#include <inttypes.h>

/* Takes over `edited`, which is NULL after a refusal. */
static struct graph *write_back(const struct view *view, struct graph *edited,
                                const struct rules *rules, const struct notices *notices,
                                struct error *err)
{
    struct graph *whole = edited ? view_write_back(view, edited, rules, notices, err) : NULL;
    release(edited);
    return whole;
}

/* For a new attribute, in a format that must store some value in every element. */
static void tell_hidden_defaults(const struct graph *shown, const struct graph *result,
                                 const struct edit_target *target, const struct rules *rules)
{
    enum scope scope = target->scope;
    uint64_t hidden = shown->whole->scopes[scope].count - shown->scopes[scope].count;
    for (size_t i = 0; hidden > 0 && i < result->scopes[scope].attribute_count; i++) {
        const struct attribute *attribute = &result->scopes[scope].attributes[i];
        struct type type = attribute->column->type;
        struct cell filler = default_cell(attribute->name, type, rules);
        if (graph_attribute(shown, scope, attribute->name) || !kind_is_number_or_bool(type.kind) ||
            filler.missing)
            continue;
        struct buffer text = {0};
        value_print_scalar(&text, type.kind, filler.data);
        notice(target->notices,
               "%s/attrs/%s: this format cannot store a missing value here, so it is %s in the "
               "%" PRIu64 " %s that the view hides",
               scope_name(scope), name_spell(attribute->name).text,
               buffer_text(&text) ? text.data : "the default", hidden,
               hidden == 1 ? scope_noun(scope) : scope_name(scope));
        buffer_free(&text);
    }
}

static struct edit_target in_view(const struct view *view, struct edit_target target)
{
    target.key = view->key;
    return target;
}

/* The nodes are named in the view, but their hidden edges move too. */
static struct graph *merge_nodes(const struct view *view, struct span text,
                                 const struct rules *rules, struct error *err)
{
    struct node_groups groups = {0};
    struct graph *merged = node_groups_parse(view->graph, text, &groups, err)
                               ? edit_merge_nodes(graph_whole(view->graph), &groups, rules, err)
                               : NULL;
    buffer_free(&groups.mergers);
    return merged;
}

struct graph *view_edit_text(const struct view *view, const struct edit_target *target,
                             struct span text, const struct rules *rules, struct error *err)
{
    if (target->form == FORM_MERGE)
        return merge_nodes(view, text, rules, err);
    struct edit_target keyed = in_view(view, *target);
    struct graph *edited = edit_text(view->graph, &keyed, text, rules, err);
    if (edited && edited != view->graph && view->hides && target->form == FORM_CATEGORIES) {
        release(edited);
        view_refuse_whole_edit("changing the codes or labels", err);
        return NULL;
    }
    struct graph *result = write_back(view, edited, rules, target->notices, err);
    if (result && view->hides && target->form != FORM_SCHEMA)
        tell_hidden_defaults(view->graph, result, target, rules);
    return result;
}

struct line_checker *view_line_checker(const struct view *view, const struct edit_target *target,
                                       const struct rules *rules, struct error *err)
{
    struct edit_target keyed = in_view(view, *target);
    return line_checker_new(view->graph, &keyed, rules, err);
}

static struct graph *with_numbered_node(const struct graph *graph, const char *name, uint64_t *slot,
                                        const struct rules *rules, struct error *err)
{
    if (name[strspn(name, "0123456789")] != '\0' || (name[0] == '0' && name[1] != '\0') ||
        !id_parse(span_of(name), slot, err)) {
        error_set(err, EINVAL, "a node's id is a whole number with no sign or leading 0");
        return NULL;
    }
    struct id_parser parser = id_parser_for(graph, SCOPE_NODES, rules);
    bool is_free = id_parser_check_shown(&parser, *slot, err);
    id_parser_free(&parser);
    return is_free ? edit_add_node(graph, *slot, rules, err) : NULL;
}

static struct graph *with_named_node(const struct graph *graph, const char *spelled, uint64_t *slot,
                                     const struct rules *rules, struct error *err)
{
    struct spelling storage;
    struct span id = name_unspell_bytes(span_of(spelled), &storage);
    struct spelling proper = name_spell_bytes(id);
    if (strcmp(proper.text, spelled) != 0) {
        error_set(err, EINVAL, "in by-id this id is spelled %s; use that name",
                  QUOTE(proper.text, strlen(proper.text)));
        return NULL;
    }
    return structure_fresh_id(&graph_whole(graph)->scopes[SCOPE_NODES], rules, slot, err)
               ? edit_add_named_node(graph, id, rules, err)
               : NULL;
}

struct graph *view_add_node(const struct view *view, const char *spelled, uint64_t *slot,
                            const struct rules *rules, struct error *err)
{
    struct graph *edited = view->graph->scopes[SCOPE_NODES].ids
                               ? with_named_node(view->graph, spelled, slot, rules, err)
                               : with_numbered_node(view->graph, spelled, slot, rules, err);
    return write_back(view, edited, rules, NULL, err);
}
