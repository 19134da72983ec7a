/* A place is a path in the tree: which names exist, and what each one stands for. */
#ifndef FS_PATHS_PLACE_H
#define FS_PATHS_PLACE_H

#include "formats/format.h"
#include "fs/paths/kinds.h"
#include "fs/paths/root.h"
#include "model/values/id_reader.h"
#include "model/values/name.h"

#include <errno.h>

/* The code of an error that is ENOENT for the caller, but whose message is worth showing. */
#define NAMES_NOTHING ESRCH

#define ORIGINAL_NAME "original"

/* Whether or not anything is there now. Fields that its kind has no use for are 0. */
struct place {
    enum place_kind kind;
    enum scope scope;
    struct root *root;
    uint64_t slot;
    struct spelling name;
    struct spelling id; /* a string id; the place is gone once its slot has another */
};

/* What places are looked up in and printed from. */
struct place_data {
    struct view *view;           /* NULL is taken as the whole graph */
    struct graph *graph;         /* what the place's root shows */
    struct container *container; /* only with NEEDS_CONTAINER */
    struct adjacency *adjacency; /* only with NEEDS_ADJACENCY */
};

void place_data_release(struct place_data *data);

static inline bool place_data_is_view(const struct place_data *data)
{
    return data->view && data->view->parent;
}

/* Whether its kind has any of these traits. */
static inline bool place_is(const struct place *place, unsigned traits)
{
    return place_kinds[place->kind].traits & traits;
}

static inline bool place_has_rows(const struct place *place)
{
    return place_is(place, HAS_ROWS) && place->scope != SCOPE_GRAPH;
}

/* Whether its root comes and goes, as views and past edits do. */
static inline bool place_is_fleeting(const struct place *place)
{
    return place->root && place->root->kind != ROOT_ORIGINAL;
}

/* For a place that is kept beyond one call: retains the new one's root, and releases the old. */
void place_assign(struct place *kept, const struct place *place);
void place_clear(struct place *kept);

int place_compare(const struct place *a, const struct place *b);
uint64_t place_hash(const struct place *place, uint64_t seed);
bool place_is_top(const struct place *place); /* the mount point */
struct place place_parent(const struct place *place);
const char *place_base_name(const struct place *place); /* of a file */
void place_print(struct buffer *out, const struct place *place);

/* Fails with ENOENT if there is nothing at the place. */
MUST_CHECK bool place_exists(const struct place *place, const struct place_data *data,
                             struct error *err);
/* A file whose text can be edited, or a directory that takes scratch files. */
bool place_writable(const struct place *place, const struct container *container);

const struct attribute *place_attribute(const struct place *place, const struct graph *graph);
const struct chunk *place_chunk(const struct place *place, const struct container *container);
/* The same file under its listed name. */
struct place place_canonical(const struct place *place, const struct graph *graph);
/* For a writable file that is no chunk. `name` holds a new attribute's name. */
MUST_CHECK bool place_edit_target(const struct place *place, const struct graph *graph,
                                  struct spelling *name, struct edit_target *target,
                                  struct error *err);
/* Spells the string id of a slot. Leaves `spelled` empty where ids are numbers. */
MUST_CHECK bool place_spell_id(struct id_reader *ids, uint64_t slot, struct spelling *spelled,
                               struct error *err);

#endif
