/*
 * A column holds one value for each slot, in blocks: it has the edited ones, and loads the others.
 */
#ifndef MODEL_GRAPH_COLUMN_H
#define MODEL_GRAPH_COLUMN_H

#include "model/graph/block.h"
#include "model/graph/dictionary.h"

/* No number lies outside them. They say nothing of NaN. */
struct number_bounds {
    long double low, high;
    bool may_miss; /* some values */
};

/* Where a column's bytes are in the source. A format embeds this first in a struct of its own. */
struct column_loader {
    struct shared shared;
    /* Called on any thread. The result goes into the cache, and may be asked for again. */
    struct block *(*load)(struct column_loader *loader, size_t index, struct error *err);
    /* None of its blocks has a missing cell, or a present edge that ends past the node slots. */
    bool regular;
    bool quick; /* loading a block again costs less than finding memory to keep it in */
    /* May be NULL. Tells the bounds of a block of single numbers without loading it, if it can. */
    bool (*bound)(const struct column_loader *loader, size_t index, struct number_bounds *bounds);
};

/* Tells an object from all others, also from those of other processes. */
struct identity {
    uint64_t process; /* 0 for this one */
    uint64_t serial;
};

static inline bool identity_equal(struct identity a, struct identity b)
{
    return a.process == b.process && a.serial == b.serial;
}

/* Shared and immutable. */
struct column {
    struct shared shared;
    struct type type;
    uint64_t slots;
    uint64_t serial;  /* of this version of the column */
    uint64_t lineage; /* lasts through edits, renames and changes of type */
    bool bytes;       /* its source stores these strings as bytes, so no rule for text applies */
    struct dictionary *dictionary; /* NULL: none */
    struct column_loader *loader;  /* NULL: every block is in `blocks` */
    struct block **blocks;         /* NULL, or NULL at an index: the loader's block stands */
    uint64_t cache_key;            /* private: of the loader's blocks, which all copies share */
    /* NULL, or for each block that the loader fetches from another process, what it is there. */
    const struct identity *originals;
};

/* Each retains what it is given. */
struct column *column_lazy(struct type type, uint64_t slots, const struct dictionary *dictionary,
                           struct column_loader *loader, struct error *err);
/* Every cell is `fill`. Costs one block, however many slots. */
struct column *column_filled(struct type type, uint64_t slots, struct cell fill, struct error *err);

/*
 * A private copy with the same lineage, to change before it is shared: with the four calls below,
 * or by assigning `lineage`. Different blocks may be set from different threads.
 */
struct column *column_copy(const struct column *column, struct error *err);
void column_set_block(struct column *column, size_t index, const struct block *block);
/* The same with the block of another column. False if that would have to be loaded. */
bool column_share_block(struct column *column, const struct column *from, size_t index);
void column_set_dictionary(struct column *column, const struct dictionary *dictionary);
/* A copy with all its blocks in memory, for reading in any order. */
struct column *column_held(const struct column *column, struct error *err);
/* Only grows. New slots hold `fill`. */
MUST_CHECK bool column_grow(struct column *column, uint64_t slots, struct cell fill,
                            struct error *err);

/* A new reference to a block of rows_in_block(slots, index) rows. */
struct block *column_block(const struct column *column, size_t index, struct error *err);
/* The same, for one pass over a large column: what it loads stays out of the cache. */
struct block *column_block_once(const struct column *column, size_t index, struct error *err);
/* Whether the block at `index` comes from a `regular` loader. Loads nothing. */
bool column_block_is_regular(const struct column *column, size_t index);
/* For a pass that may be repeated: it is cached if the whole column would fit in half the cache. */
struct block *column_block_in_pass(const struct column *column, size_t index, struct error *err);
bool column_holds_block(const struct column *column, size_t index); /* so that it needs no loader */
/* False if they are not known. Loads nothing. */
bool column_block_bounds(const struct column *column, size_t index, struct number_bounds *bounds);
/* Of the block at `index`, to compare with another column's at that index. Loads nothing. */
struct identity column_block_identity(const struct column *column, size_t index);
/* Whether both share the block at `index`. Loads nothing; either may be NULL or too short. */
bool column_block_same(const struct column *a, const struct column *b, size_t index);
/* Memory that `column` holds and `other`, which may be NULL, does not. */
size_t column_bytes_beyond(const struct column *column, const struct column *other);

#endif
