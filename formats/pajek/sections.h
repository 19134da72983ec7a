/* Cuts a Pajek file into sections: a heading such as *Vertices 3, and the lines below it. */
#ifndef FORMATS_PAJEK_SECTIONS_H
#define FORMATS_PAJEK_SECTIONS_H

#include "model/base/lines.h"

enum section_kind {
    SECTION_UNKNOWN,
    SECTION_NETWORK,
    SECTION_VERTICES,
    SECTION_ARCS, /* this and the next four have edges */
    SECTION_EDGES,
    SECTION_ARCS_LIST,
    SECTION_EDGES_LIST,
    SECTION_MATRIX,
    SECTION_PARTITION, /* this and the next two have a value for each vertex */
    SECTION_PERMUTATION,
    SECTION_VECTOR,
    SECTION_GROUPS, /* a cluster or a hierarchy */
    SECTION_DESCRIPTION,
};

struct pajek_section {
    enum section_kind kind;
    struct span heading;   /* its whole line */
    struct span arguments; /* what follows the keyword */
    uint64_t line;         /* of the heading */
    struct lines body;
};

struct pajek_sections {
    struct pajek_section *list;
    size_t count;
};

static inline bool section_has_edges(enum section_kind kind)
{
    return kind >= SECTION_ARCS && kind <= SECTION_MATRIX;
}

static inline bool section_has_values(enum section_kind kind)
{
    return kind >= SECTION_PARTITION && kind <= SECTION_VECTOR;
}

/* `line` is trimmed, in these two. */
bool pajek_is_comment(struct span line);
enum section_kind pajek_heading_kind(struct span line, struct span *arguments);
/* The next line that is neither blank nor a comment, trimmed. */
bool pajek_next_line(struct lines *lines, struct span *line);

/* `above` is what precedes the first section. The caller frees the list, whatever this returns. */
MUST_CHECK bool pajek_find_sections(struct span text, struct pajek_sections *sections,
                                    struct lines *above, struct error *err);

#endif
