/* GEXF, Gephi's format. docs/formats/gexf.md says how it maps to the tree. */
#ifndef FORMATS_GEXF_GEXF_H
#define FORMATS_GEXF_GEXF_H

#include "formats/text/text_format.h"
#include "formats/xml/xml.h"

/* The first letters of keys. */
#define KEY_ATTRIBUTE '@' /* of the node or edge element, or of `meta` */
#define KEY_VALUE 'a'     /* an attvalue, by the id of its declaration */
#define KEY_VIZ 'v'       /* an element of the viz module, a dot, and its attribute */
#define KEY_LIST 'l'      /* an element that lists others, such as `spells` */
#define KEY_META 'm'      /* an element in `meta` */

#define DIRECTION_KEY "@type"

/* A column that GEXF has a place of its own for. */
struct built_in {
    const char *name;
    const char *key;
    unsigned scopes; /* a bit for each */
    const struct declared_type *type;
};

/* read.c */
const struct built_in *gexf_built_in(enum scope scope, const char *name); /* or NULL */
void gexf_list_fields(struct record *record, uint32_t part);
bool gexf_interpret(struct layout *layout, const struct notices *notices, struct error *err);

/* lists.c: lists and timed values, as JSON */
void gexf_print_json(struct record *record, const struct field *field, struct buffer *out);
bool gexf_is_timed(const struct stored_key *key); /* which may be NULL */
/* The text of a JSON scalar, which must fit `type` unless that is NULL. */
MUST_CHECK bool gexf_scalar_text(struct span json, const struct declared_type *type,
                                 struct buffer *storage, struct span *text, struct error *err);
/* Spells a JSON array as [a, b], or else as a|b. */
MUST_CHECK bool gexf_spell_list(struct span json, const struct declared_type *type, bool brackets,
                                struct buffer *out, struct error *err);

/* declare.c and put.c */
bool gexf_declare(struct plan *plan, struct edits *frame, struct error *err);
uint32_t gexf_list_for(struct edits *frame, enum scope scope);
/* Empty if the root declares none. */
struct span gexf_viz_prefix(const struct parsed *frame);
bool gexf_put(struct rewrite *rewrite, struct span key, const struct field *old,
              struct spelled value, struct error *err);
bool gexf_finish(struct rewrite *rewrite, struct error *err);

extern const struct rules gexf_rules;

#endif
