/* The state of one pass over a saved view's text. */
#ifndef FORMATS_HELIOS_REWRITER_H
#define FORMATS_HELIOS_REWRITER_H

#include "formats/helios/change.h"
#include "model/base/json_span.h"

/* Copies the view, with replacements that come in the order of its text. */
struct rewriter {
    const struct helios_change *change;
    const char *copied; /* the view up to here is in `out` */
    struct buffer *out;
    struct buffer path;
    struct buffer string;  /* the last one decoded */
    struct buffer notices; /* a line for each, none twice */
    bool unknown;          /* some part is in a form that we do not know */
    bool failed;
    struct error *err;
};

/* Drops `old` from the copy. The caller adds what stands in its place. */
static inline struct buffer *rewriter_replace(struct rewriter *rewriter, struct span old)
{
    buffer_add(rewriter->out, rewriter->copied, (size_t)(old.data - rewriter->copied));
    rewriter->copied = old.data + old.size;
    return rewriter->out;
}

/* Valid until the next call. Empty for what is no string. */
static inline struct span rewriter_text(struct rewriter *rewriter, struct span value)
{
    return json_span_is(value, '"') ? json_span_string(value, &rewriter->string) : span_of("");
}

static inline bool key_is(struct span key, const char *name)
{
    return json_span_string_is(key, span_of(name));
}

#endif
