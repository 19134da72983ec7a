/*
 * A field collects the values of one attribute, which Pajek neither declares nor gives to every
 * element. It keeps only those that are there, and its column makes blocks of them on demand.
 */
#ifndef FORMATS_PAJEK_FIELDS_H
#define FORMATS_PAJEK_FIELDS_H

#include "formats/format.h"
#include "formats/pajek/words.h"

struct pajek_field;

/* The fields of the nodes, the edges or the graph. Starts as {0}. */
struct pajek_fields {
    struct dictionary *names; /* each code is an index in `list` */
    struct buffer list;
};

/*
 * Finds or adds one, and lends it. A new one starts as `kind`, and widens as its values need: from
 * KIND_I32 to KIND_I64, KIND_F64 and KIND_STRING.
 */
struct pajek_field *pajek_field_named(struct pajek_fields *fields, struct span name, enum kind kind,
                                      struct error *err);
bool pajek_fields_have(const struct pajek_fields *fields, struct span name);
/* Slots may come in any order, but each only once. */
MUST_CHECK bool pajek_field_set(struct pajek_field *field, uint64_t slot, struct pajek_word value,
                                struct error *err);
/* Whether the last value that was set is that of `slot`. */
bool pajek_field_just_set(const struct pajek_field *field, uint64_t slot);

/* Gives the graph an attribute for each field that has values. `name` is the file's. */
MUST_CHECK bool pajek_fields_finish(struct pajek_fields *fields, struct graph *graph,
                                    enum scope scope, const char *name,
                                    const struct import_options *options, struct error *err);
void pajek_fields_free(struct pajek_fields *fields);

#endif
