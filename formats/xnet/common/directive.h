/* Parses and prints directives: the lines, starting with one #, that begin a section. */
#ifndef FORMATS_XNET_COMMON_DIRECTIVE_H
#define FORMATS_XNET_COMMON_DIRECTIVE_H

#include "model/graph/graph.h"

#define XNET_BANNER "#XNET 1.0.0"

enum directive_kind {
    DIRECTIVE_BANNER,
    DIRECTIVE_VERTICES,
    DIRECTIVE_EDGES,
    DIRECTIVE_ATTRIBUTE,
    DIRECTIVE_DICTIONARY,
};

/* Starts as {0}; free `storage` afterwards. Spans point into the line or the storage. */
struct directive {
    enum directive_kind kind;
    enum scope scope;
    struct span name;
    struct type type;
    uint64_t count;
    bool directed;
    bool weighted;
    unsigned quirks;
    struct buffer storage;
};

MUST_CHECK bool xnet_read_directive(struct span line, bool legacy, struct directive *out,
                                    struct error *err);

/* These add no line ending. The type is one that the dialect can store. */
void xnet_print_attribute_directive(struct buffer *out, bool legacy, enum scope scope,
                                    const char *name, struct type type);
void xnet_print_dictionary_directive(struct buffer *out, enum scope scope, const char *name,
                                     size_t count);

static inline const char *xnet_direction_word(bool directed)
{
    return directed ? "directed" : "undirected";
}

static inline const char *xnet_weight_word(bool weighted)
{
    return weighted ? "weighted" : "nonweighted";
}

#endif
