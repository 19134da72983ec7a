/* An export that is one text: the walk over a graph's elements, on all cores. */
#ifndef FORMATS_EXPORT_DOCUMENT_H
#define FORMATS_EXPORT_DOCUMENT_H

#include "formats/export/fields.h"
#include "formats/io/output.h"
#include "model/base/number.h"
#include "model/values/value.h"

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

struct value element_value(const struct element *element, size_t field);
/* A string, label or JSON text as it is; anything else as its line, which goes into `scratch`. */
struct span value_text(struct value value, struct buffer *scratch);

#endif
