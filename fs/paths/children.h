/* What is in a directory of the tree: finding one name, and listing them all. */
#ifndef FS_PATHS_CHILDREN_H
#define FS_PATHS_CHILDREN_H

#include "fs/paths/place.h"

/*
 * The place that `name` would be in `directory`; false if it could never be part of the tree.
 * Without `roots`, a view or a past edit never is.
 */
bool place_child(const struct place *directory, const char *name, struct roots *roots,
                 struct place *child);
/* The same in by-id, where ids may be strings. One that is not there gets the slot NO_ELEMENT. */
MUST_CHECK bool place_find_element(const struct place *directory, const struct place_data *data,
                                   const char *name, struct place *child, bool *possible,
                                   struct error *err);
/* The chain of views that a path such as key/label/around/2/Valjean names. NULL for "" and ".". */
MUST_CHECK bool place_parse_views(struct roots *roots, const char *path, struct root **root,
                                  struct error *err);

/* Returns false to stop the listing. */
typedef bool place_visitor(void *context, const char *name, const struct place *child);
/* Any directory but by-id and history. */
void place_list(const struct place *directory, const struct place_data *data, bool list_all,
                place_visitor *visit, void *context);
/* by-id, from slot `first`. */
MUST_CHECK bool place_list_elements(const struct place *directory, const struct graph *graph,
                                    uint64_t first, place_visitor *visit, void *context,
                                    struct error *err);

#endif
