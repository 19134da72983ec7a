/* Converts between stored property values and the model's cells. */
#ifndef FORMATS_NEXUS_SPEC_VALUES_H
#define FORMATS_NEXUS_SPEC_VALUES_H

#include "formats/nexus/spec/records.h"

/* `text` is that of a string or blob; `bits` stands for all others. */
struct value {
    enum value_type type;
    uint64_t bits;
    struct span text;
};

enum kind value_kind(enum value_type type);
MUST_CHECK bool value_add_json(struct buffer *out, struct records *records,
                               struct property property, struct error *err);
/* Of a cell that is not missing. Its text may be in `storage`. Refuses what has no type here. */
MUST_CHECK bool value_of_cell(enum kind kind, struct cell cell, struct buffer *storage,
                              struct value *value, struct error *err);

#endif
