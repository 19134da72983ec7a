/* Parses one line of an attribute's values, or of the edge list. */
#ifndef FORMATS_XNET_COMMON_ROW_PARSER_H
#define FORMATS_XNET_COMMON_ROW_PARSER_H

#include "formats/xnet/common/label_counts.h"
#include "model/graph/block.h"

/* Set the fields above the blank line as needed, and the rest to 0. */
struct row_parser {
    bool legacy;
    struct type type;
    uint64_t vertices;                   /* that an edge may refer to */
    const struct dictionary *dictionary; /* NULL takes any label */
    struct label_counts *label_counts;   /* counts the labels, if not NULL */

    unsigned quirks; /* a QUIRK_BIT for each that was met */
    struct buffer string;
    struct buffer label;
    struct buffer members;
};

struct edge_row {
    uint64_t ends[2];
    struct span fields[3]; /* the third is empty where there is no weight */
};

/* Lines are trimmed. Where `out` or `weight` is NULL, the value is only checked. */
MUST_CHECK bool xnet_read_row(struct row_parser *parser, struct span line,
                              struct block_builder *out, struct error *err);
MUST_CHECK bool xnet_read_edge(struct row_parser *parser, struct span line, struct edge_row *edge,
                               double *weight, struct error *err);
void xnet_row_parser_free(struct row_parser *parser);

/* Whether rows spell labels rather than codes. */
static inline bool xnet_spells_labels(bool legacy, enum kind kind)
{
    return kind_has_labels(kind) && (legacy || kind != KIND_CATEGORY);
}

#endif
