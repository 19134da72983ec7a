/* GML, the Graph Modelling Language. docs/formats/gml.md says how it maps to the tree. */
#ifndef FORMATS_GML_GML_H
#define FORMATS_GML_GML_H

#include "formats/text/text_format.h"

/* The first letter of every key. The rest is its path, such as graphics.x. */
#define KEY_PATH 'k'
#define DIRECTION_KEY "kdirected"

/* parse.c */
bool gml_probe(struct span head);
struct step gml_cut(struct cutter *cutter, struct span rest);
bool gml_parse(struct parsed *parsed, struct span text, struct error *err);

/* strings.c. These take and give a string without its quotes. */
void gml_decode(struct buffer *out, struct span spelled);
void gml_encode(struct buffer *out, struct span text, bool ascii_only);

/* read.c */
uint32_t gml_graph(const struct parsed *frame);
void gml_list_fields(struct record *record, uint32_t part);
bool gml_interpret(struct layout *layout, const struct notices *notices, struct error *err);
void gml_print_json(struct record *record, const struct field *field, struct buffer *out);

/* put.c */
bool gml_is_key(struct span name); /* that every reader takes */
bool gml_declare(struct plan *plan, struct edits *frame, struct error *err);
bool gml_put(struct rewrite *rewrite, struct span key, const struct field *old,
             struct spelled value, struct error *err);
bool gml_finish(struct rewrite *rewrite, struct error *err);

/* gml.c */
extern const struct format gml_format;
extern const struct rules gml_rules;
/* Whether a name is keys with dots between, and means nothing else to GML. */
bool gml_allow_name(enum scope scope, const char *name, struct error *err);

/* write.c: a new file */
bool gml_write(const struct container *from, const struct graph *graph, struct output *output,
               struct error *err);
void gml_tell_created(const struct graph *source, const struct graph *converted,
                      const struct notices *notices);

#endif
