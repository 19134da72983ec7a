/* What the exports share. An export is a format that `convert` writes and heliosfs does not read.
 */
#ifndef FORMATS_EXPORT_EXPORT_H
#define FORMATS_EXPORT_EXPORT_H

#include "formats/format.h"
#include "model/base/number.h"
#include "model/values/value.h"

bool export_allow_attribute(enum scope scope, const char *name, struct type type,
                            struct error *err);
bool export_allow_missing(struct type type);
bool export_allow_utf8(struct type type, struct span text, struct error *err);

#define EXPORT_RULES                                                                               \
    .allow_missing = export_allow_missing, .text_ids = true, .escapes_lost_text = true,            \
    .drops_codes = true

/* fields.c: the name under which each attribute is written, where its own would not do. */

struct written_field {
    char *name;
    const struct column *column; /* borrowed */
    bool serves_as_label;        /* it is "Label", and there is no "label" for viewers to show */
};

struct fields {
    size_t count;
    struct written_field *list;
};

struct naming {
    const struct rules *rules;
    /* Whether the format itself gives this name a meaning. */
    bool (*is_reserved)(enum scope scope, const char *name);
    bool ignores_case; /* so of two names that differ only in that, the second is reserved */
};

/*
 * A name that `rules` refuse is spelled as in the tree, and a reserved one follows "attrs/", as in
 * table.tsv. Call fields_free whatever this returns.
 */
MUST_CHECK bool fields_load(struct fields *fields, const struct graph *graph, enum scope scope,
                            const struct naming *naming, struct error *err);
void fields_free(struct fields *fields);

bool export_name_among(const char *name, const char *const *names); /* which end in NULL */

/* document.c: for a file of text, prints the nodes and edges on all cores, and writes them in
 * order. */

struct document {
    const struct graph *graph;
    struct output *output;
    struct fields fields[SCOPE_COUNT];
    struct buffer text; /* what stands between the elements; written before the next ones */
};

struct element_id {
    struct span text; /* NULL data: an edge that has only its number, or the graph */
    bool is_number;
    char digits[NUMBER_TEXT_MAX];
};

struct element {
    const struct document *document;
    enum scope scope;
    const struct fields *fields;
    struct element_id id;
    struct element_id source;
    struct element_id target;
    struct block **blocks; /* one for each field */
    uint32_t row;
    struct buffer scratch;
};

/* Called on any thread. */
typedef void element_printer(struct buffer *out, struct element *element);

/* Call document_end whatever this returns. */
MUST_CHECK bool document_begin(struct document *document, const struct graph *graph,
                               struct output *output, const struct naming *naming,
                               struct error *err);
/* `separator` goes between two elements. */
MUST_CHECK bool document_add(struct document *document, enum scope scope, element_printer *print,
                             const char *separator, struct error *err);
/* Writes the last text if `ok`, and frees the document. */
MUST_CHECK bool document_end(struct document *document, bool ok, struct error *err);

struct value export_value(const struct element *element, size_t field);

#endif
