/*
 * Edits through a view. Each returns a new reference to the whole graph with the edit made, which
 * is the same graph if nothing changed, or NULL with the reason.
 */
#ifndef MODEL_VIEW_EDIT_H
#define MODEL_VIEW_EDIT_H

#include "model/edit/edit.h"
#include "model/view/view.h"

struct graph *view_edit_text(const struct view *view, const struct edit_target *target,
                             struct span text, const struct rules *rules, struct error *err);
struct line_checker *view_line_checker(const struct view *view, const struct edit_target *target,
                                       const struct rules *rules, struct error *err);
/* mkdir in nodes/by-id. `spelled` is the directory's name. Sets the new node's slot. */
struct graph *view_add_node(const struct view *view, const char *spelled, uint64_t *slot,
                            const struct rules *rules, struct error *err);
/*
 * For any other edit: `edited` was made from view->graph by edit_remove_element,
 * edit_rename_attribute or edit_drop_attribute. Refuses what a hiding view may not do. A notice
 * counts the hidden edges that go with a node.
 */
struct graph *view_write_back(const struct view *view, const struct graph *edited,
                              const struct rules *rules, const struct notices *notices,
                              struct error *err);
/* The refusal, in a view that hides, of an edit that belongs to the whole graph. Gives false. */
bool view_refuse_whole_edit(const char *what, struct error *err);

#endif
