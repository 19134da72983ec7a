/* An open XNET file of either dialect: where each of its sections is. */
#ifndef FORMATS_XNET_COMMON_LAYOUT_H
#define FORMATS_XNET_COMMON_LAYOUT_H

#include "formats/format.h"
#include "formats/xnet/common/quirk.h"
#include "model/base/encoding.h"

enum section_kind {
    SECTION_BANNER,
    SECTION_VERTICES, /* its rows, if any, are the legacy names */
    SECTION_EDGES,    /* its attribute, if any, is the legacy weight */
    SECTION_ATTRIBUTE,
};

enum blank_lines {
    BLANKS_SKIPPED, /* they go with the row that follows */
    BLANKS_REFUSED,
    BLANKS_ARE_ROWS,
};

/* In order: a directive, dictionary lines ("stanza"), rows, then blanks and comments ("gap"). */
struct section {
    enum section_kind kind;
    enum scope scope;
    char *name; /* of its attribute; NULL if it holds none */
    struct type type;
    const struct column *column; /* borrowed from the container's graph, or from `written` */
    uint64_t start;              /* of the directive line */
    uint64_t stanza;             /* where that line ends */
    uint64_t slots;              /* in an opened file, each has a row */
    uint64_t *offsets;           /* where each block of slots starts, and the last one ends */

    /* These are known only in an opened file. */
    uint64_t line;
    enum blank_lines blanks;
    struct dictionary *dictionary;
    bool labels_from_rows; /* so no line of a stanza holds an entry of `dictionary` */
    uint64_t surplus;      /* lines after the rows of a legacy #v, which Helios ignores */
    uint64_t surplus_end;  /* of those; 0 if there are none */
    uint64_t comment;      /* the first one of the gap; `end` if there is none */
    uint64_t end;
};

struct xnet {
    struct container container;
    struct file *text;     /* plain UTF-8: the container's file, or a decoded copy of it */
    struct graph *written; /* by a save: the graph, with its saved view in the file's own ids */
    enum encoding encoding;
    bool opened; /* rather than written by a save */
    bool legacy;
    bool crlf;
    bool unterminated;  /* the last line has no ending */
    bool has_comments;  /* in an opened file */
    bool says_weighted; /* the #edges line of an opened file */
    uint64_t surplus;   /* the sum over its sections */
    struct quirks quirks;
    size_t section_count;
    struct section *sections;
};

static inline const struct xnet *xnet_of(const struct container *container)
{
    return (const struct xnet *)container;
}

static inline const char *xnet_line_ending(const struct xnet *xnet)
{
    return xnet->crlf ? "\r\n" : "\n";
}

static inline uint64_t section_rows_end(const struct section *section)
{
    return section->offsets[blocks_for(section->slots)];
}

static inline uint64_t section_gap_start(const struct section *section)
{
    return section->surplus > 0 ? section->surplus_end : section_rows_end(section);
}

struct xnet *xnet_new(struct error *err);
/* A zeroed section at the end. Earlier ones may move. */
struct section *xnet_add_section(struct xnet *xnet, struct error *err);
/* Gives the section its slots and room for their offsets, the first of which is `start`. */
MUST_CHECK bool xnet_section_begin_rows(struct section *section, uint64_t slots, uint64_t start,
                                        struct error *err);
/* The first of that kind, or NULL. `xnet` may be NULL. */
const struct section *xnet_find_section(const struct xnet *xnet, enum section_kind kind);

/* Puts "FILE:LINE: " before the message, and returns false. */
bool xnet_blame(const struct xnet *xnet, uint64_t line, struct error *err);

#endif
