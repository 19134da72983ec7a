/* The shape of the tree: which names exist, and what each one stands for. */
#ifndef FS_PATHS_PLACE_H
#define FS_PATHS_PLACE_H

#include "formats/format.h"
#include "model/edit/edit.h"
#include "model/values/name.h"

enum place_kind {
    PLACE_ROOT,
    PLACE_SCOPE,
    PLACE_ATTRS,
    PLACE_CATEGORIES,
    PLACE_BY_ID,
    PLACE_ELEMENT,
    PLACE_ELEMENT_ATTRS,
    PLACE_CHUNKS,
    PLACE_CONTROL,
    PLACE_REFUSED,
    PLACE_LAST_DIRECTORY = PLACE_REFUSED,
    PLACE_README,
    PLACE_INFO,
    PLACE_STATUS,
    PLACE_ERRORS,
    PLACE_LOG,
    PLACE_DIRECTED,
    PLACE_COUNT,
    PLACE_IDS,
    PLACE_LIST,
    PLACE_TABLE,
    PLACE_SCHEMA,
    PLACE_ATTRIBUTE, /* a column, or a graph attribute's one value */
    PLACE_DICTIONARY,
    PLACE_VALUE,
    PLACE_OUT,
    PLACE_IN,
    PLACE_NEIGHBORS,
    PLACE_DEGREE,
    PLACE_SOURCE,
    PLACE_TARGET,
    PLACE_CHUNK,
    PLACE_LOOSE, /* a file that is no part of the graph; `slot` tells them apart */
};

/* A path in the tree, whether or not anything is there now. Fields it has no use for are 0. */
struct place {
    enum place_kind kind;
    enum scope scope;
    bool original; /* under .heliosfs/original */
    uint64_t slot;
    struct spelling name;
    struct spelling id; /* a string id; the place is gone once its slot has another */
};

/* What places are looked up in. `container` is needed only where place_needs_container says so. */
struct place_data {
    struct graph *graph;
    struct container *container;
    struct adjacency *adjacency; /* likewise, place_needs_adjacency */
};

void place_data_release(struct place_data *data);

static inline bool place_is_directory(const struct place *place)
{
    return place->kind <= PLACE_LAST_DIRECTORY;
}

bool place_in_element(const struct place *place); /* by-id/ID and all below it */
bool place_needs_container(const struct place *place);
bool place_needs_adjacency(const struct place *place);
int place_compare(const struct place *a, const struct place *b);
uint64_t place_hash(const struct place *place, uint64_t seed);
struct place place_parent(const struct place *place);
const char *place_base_name(const struct place *place); /* of a file */
void place_print(struct buffer *out, const struct place *place);

/* The place that `name` would be in `directory`; false if it could never be part of the tree. */
bool place_child(const struct place *directory, const char *name, struct place *child);
/* The same where ids may be strings. An element that is not there gets the slot NO_ELEMENT. */
MUST_CHECK bool place_find_child(const struct place *directory, const struct graph *graph,
                                 const char *name, struct place *child, bool *possible,
                                 struct error *err);
/* Fails with ENOENT if the view has nothing there. */
MUST_CHECK bool place_exists(const struct place *place, const struct place_data *data,
                             struct error *err);
/* A file whose text can be edited, or a directory that takes scratch files. */
bool place_writable(const struct place *place, const struct place_data *data);

const struct attribute *place_attribute(const struct place *place, const struct graph *graph);
const struct chunk *place_chunk(const struct place *place, const struct container *container);
/* The same file under its listed name. */
struct place place_canonical(const struct place *place, const struct graph *graph);
/* For a writable file that is no chunk. `name` holds a new attribute's name. */
MUST_CHECK bool place_edit_target(const struct place *place, const struct graph *graph,
                                  struct spelling *name, struct edit_target *target,
                                  struct error *err);

/* Returns false to stop the listing. */
typedef bool place_visitor(void *context, const char *name, const struct place *child);
/* Any directory but by-id. */
void place_list(const struct place *directory, const struct place_data *data, bool list_all,
                place_visitor *visit, void *context);
/* by-id, from slot `first`. */
MUST_CHECK bool place_list_elements(const struct place *directory, const struct graph *graph,
                                    uint64_t first, place_visitor *visit, void *context,
                                    struct error *err);

#endif
