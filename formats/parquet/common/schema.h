/* A table's schema: a tree of nodes, stored parents first, whose leaves hold the values. */
#ifndef FORMATS_PARQUET_COMMON_SCHEMA_H
#define FORMATS_PARQUET_COMMON_SCHEMA_H

#include "formats/parquet/common/thrift.h"
#include "model/graph/type.h"

#define PQ_DEPTH_MAX 100

/* The numbers are Parquet's. */
enum pq_physical {
    PQ_BOOLEAN,
    PQ_INT32,
    PQ_INT64,
    PQ_INT96,
    PQ_FLOAT,
    PQ_DOUBLE,
    PQ_BYTE_ARRAY,
    PQ_FIXED_BYTES,
    PQ_GROUP,
};

enum pq_repetition {
    PQ_REQUIRED,
    PQ_OPTIONAL,
    PQ_REPEATED,
};

/* What a node's old or new annotation says. One that is unknown or out of place is PQ_BARE. */
enum pq_meaning {
    PQ_BARE,
    PQ_TEXT,
    PQ_JSON,
    PQ_NULL,
    PQ_UNSIGNED,
    PQ_HALF_FLOAT,
    PQ_DECIMAL,
    PQ_DATE,
    PQ_TIME,
    PQ_TIMESTAMP,
    PQ_UUID,
    PQ_LIST,
    PQ_MAP,
};

/* What a leaf is by the metadata of Arrow or pandas. The integers are of over 64 bits. */
enum pq_hint {
    PQ_HINT_NONE,
    PQ_HINT_SIGNED,
    PQ_HINT_UNSIGNED,
    PQ_HINT_CATEGORICAL,
};

struct pq_number {
    bool set;
    int32_t value;
};

struct pq_node {
    /* As stored. */
    struct span name;
    enum pq_physical physical;
    enum pq_repetition repetition;
    uint32_t children;
    struct pq_number length, converted, scale, precision, id;
    struct span logical; /* the LogicalType as Thrift, so that an unknown one survives */
    enum pq_hint hint;
    uint32_t labels_max; /* that a categorical's codes can count */

    /* Worked out by pq_schema_resolve. */
    enum pq_meaning meaning;
    uint8_t bits;        /* of an integer narrower than its physical type, or 0 */
    uint32_t digits;     /* after the point, in a decimal or a time */
    uint32_t digits_max; /* of a decimal in all, or 0 */
    bool utc;
    bool wrapper;              /* only there to make a list: its value is its one child's */
    uint8_t definition, depth; /* the definition and repetition levels of a value here */
    uint32_t width;            /* of a stored value; 0 for PQ_BYTE_ARRAY */
    size_t size;               /* nodes in this subtree, so the next sibling is node + size */
    size_t leaves;
};

#define PQ_EACH_CHILD(child, node)                                                                 \
    for (const struct pq_node *(child) = (node) + 1; (child) < (node) + (node)->size;              \
         (child) += (child)->size)

/* Whether its values are shown as text that stands for something else. */
static inline bool pq_node_is_spelled(const struct pq_node *node)
{
    return node->meaning >= PQ_DECIMAL && node->meaning <= PQ_UUID;
}

static inline bool pq_node_is_wide_integer(const struct pq_node *node)
{
    return node->hint == PQ_HINT_SIGNED || node->hint == PQ_HINT_UNSIGNED;
}

void pq_node_read(struct thrift *in, struct pq_node *node);
void pq_node_write(struct buffer *out, const struct pq_node *node);
/* An optional node. `meaning` is one that needs no parameters: bare to unsigned, or a list. */
struct pq_node pq_node_new(struct span name, enum pq_physical physical, enum pq_meaning meaning);

/* Completes a top-level field among `count` nodes. False if they do not start with a tree. */
bool pq_schema_resolve(struct pq_node *field, size_t count);
void pq_node_interpret(struct pq_node *node); /* again, after its hint is set */
bool pq_node_is_flat(const struct pq_node *field);
bool pq_node_is_categorical(const struct pq_node *node);
enum kind pq_leaf_kind(const struct pq_node *leaf);

#endif
