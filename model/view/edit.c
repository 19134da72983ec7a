#include "model/view/edit.h"

#include "model/edit/ids.h"
#include "model/values/name.h"

#include <errno.h>

struct graph *view_edit_text(const struct view *view, const struct edit_target *target,
                             struct span text, const struct rules *rules, struct error *err)
{
    return edit_text(view->graph, target, text, rules, err);
}

struct line_checker *view_line_checker(const struct view *view, const struct edit_target *target,
                                       const struct rules *rules, struct error *err)
{
    return line_checker_new(view->graph, target, rules, err);
}

struct graph *view_add_node(const struct view *view, const char *spelled, uint64_t *slot,
                            const struct rules *rules, struct error *err)
{
    const struct elements *nodes = &view->graph->scopes[SCOPE_NODES];
    if (!nodes->ids) {
        if (id_parse(span_of(spelled), slot, err))
            return edit_add_node(view->graph, *slot, rules, err);
        error_set(err, EINVAL, "a node's id is a whole number with no sign or leading 0");
        return NULL;
    }
    struct spelling storage;
    struct span id = name_unspell_bytes(span_of(spelled), &storage);
    struct spelling proper = name_spell_bytes(id);
    if (strcmp(proper.text, spelled) != 0) {
        error_set(err, EINVAL, "in by-id this id is spelled %s; use that name",
                  QUOTE(proper.text, strlen(proper.text)));
        return NULL;
    }
    *slot = nodes->slots;
    return edit_add_named_node(view->graph, id, rules, err);
}

struct graph *view_write_back(const struct view *view, const struct graph *edited,
                              const struct rules *rules, const struct notices *notices,
                              struct error *err)
{
    (void)view, (void)rules, (void)notices, (void)err;
    return retain(edited);
}
