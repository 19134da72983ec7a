/*
 * From an edited view to the edited whole. A view has the whole graph's slots and columns, and an
 * edit leaves alone the slots that are not shown. So only `present` and `ids` need putting back.
 */
#include "model/edit/changes.h"
#include "model/edit/id_parser.h"
#include "model/edit/removal.h"
#include "model/edit/working_copy.h"
#include "model/view/edit.h"
#include "model/view/names.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

bool view_refuse_whole_edit(const char *what, struct error *err)
{
    return error_set(err, EINVAL,
                     "%s would also change what this view hides; do it outside the view", what);
}

static bool check_keeps_to_view(const struct graph *shown, const struct graph *edited,
                                struct error *err)
{
    if (edited->directed != shown->directed)
        return view_refuse_whole_edit("changing the direction", err);
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        const struct elements *elements = &shown->scopes[scope];
        for (size_t i = 0; i < elements->attribute_count; i++) {
            const struct attribute *old = &elements->attributes[i];
            const struct column *now = graph_attribute(edited, scope, old->name);
            if (now && type_equal(now->type, old->column->type))
                continue;
            view_refuse_whole_edit(QUOTE(old->name, strlen(old->name)), err);
            return error_prefix(err, now ? "retyping " : "renaming or dropping ");
        }
    }
    return true;
}

/* A new reference to the column, with at least that many slots. */
static struct column *grown(const struct column *column, uint64_t slots, struct cell fill,
                            struct error *err)
{
    if (column->slots >= slots)
        return retain(column);
    struct column *copy = column_copy(column, err);
    if (copy && column_grow(copy, slots, fill, err))
        return copy;
    release(copy);
    return NULL;
}

static bool restore_hidden(struct graph *work, const struct graph *shown, enum scope scope,
                           struct error *err)
{
    const struct elements *all = &shown->whole->scopes[scope];
    struct elements *elements = &work->scopes[scope];
    struct turnover turnover = {0};
    struct block listed = {.type = PRESENT_TYPE, .rows = 1, .width = 1, .data = (char[]){1}};
    struct column *present = grown(all->present, elements->slots, (struct cell){"", 1, false}, err);
    bool ok = present && changes_of_elements(&shown->scopes[scope], elements, &turnover, err) &&
              rows_assign(&present, &turnover.added, &listed, 0, err);
    if (ok) {
        graph_set_column(&elements->present, present);
        elements->count = all->count + slot_list_count(&turnover.added);
    }
    ok = ok && structure_remove(work, scope, &turnover.removed, err);
    release(present);
    turnover_free(&turnover);
    return ok;
}

/* Where they are strings, the new nodes of a key view have the slots after the last, and no ids. */
static bool restore_own_ids(struct graph *work, const struct graph *whole, struct error *err)
{
    const struct elements *all = &whole->scopes[SCOPE_NODES];
    struct elements *nodes = &work->scopes[SCOPE_NODES];
    graph_set_column(&nodes->ids, NULL);
    if (!all->ids)
        return true;
    struct id_parser parser = id_parser_for(whole, SCOPE_NODES, NULL);
    bool ok = (nodes->ids = grown(all->ids, nodes->slots, (struct cell){"", 0, true}, err));
    for (uint64_t slot = all->slots; ok && slot < nodes->slots; slot++)
        ok = id_parser_add_fresh(&parser, &(uint64_t){0}, err);
    ok = ok && id_parser_store(&parser, work, err);
    id_parser_free(&parser);
    return ok;
}

static bool tell_hidden_losses(const struct graph *work, const struct graph *shown,
                               const struct notices *notices, struct error *err)
{
    struct turnover edges = {0};
    char *was_shown = NULL;
    bool ok = changes_of_elements(&shown->whole->scopes[SCOPE_EDGES], &work->scopes[SCOPE_EDGES],
                                  &edges, err) &&
              (edges.removed.size == 0 ||
               (was_shown = rows_flatten(shown->scopes[SCOPE_EDGES].present, 0, err)));
    uint64_t count = 0;
    for (size_t i = 0; ok && was_shown && i < slot_list_count(&edges.removed); i++)
        count += !was_shown[slot_list_at(&edges.removed, i)];
    if (count > 0)
        notice(notices, "this also removes %" PRIu64 " edge%s that the view hides", count,
               count == 1 ? "" : "s");
    free(was_shown);
    turnover_free(&edges);
    return ok;
}

struct graph *view_write_back(const struct view *view, const struct graph *edited,
                              const struct rules *rules, const struct notices *notices,
                              struct error *err)
{
    const struct graph *shown = view->graph;
    if (!shown->whole)
        return retain(edited);
    if (edited == shown)
        return retain(shown->whole);
    if (view->hides && !check_keeps_to_view(shown, edited, err))
        return NULL;
    struct graph *work = graph_copy(edited, err);
    if (!work)
        return NULL;
    release(work->whole);
    release(work->shared_names);
    work->whole = NULL;
    work->shared_names = NULL;
    /* Edges go first, as a removed node takes along those that are left. */
    bool ok = (!view->hides || (restore_hidden(work, shown, SCOPE_EDGES, err) &&
                                restore_hidden(work, shown, SCOPE_NODES, err))) &&
              (!view->key || (names_store(work, shown, edited, view->key, rules, err) &&
                              restore_own_ids(work, shown->whole, err))) &&
              removal_follow_through(work, shown->whole, err) &&
              (!view->hides || tell_hidden_losses(work, shown, notices, err));
    return working_copy_finish(work, shown->whole, ok);
}
