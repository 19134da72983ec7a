/* Turns the text written for one element into its new value, or keeps the old value. */
#ifndef MODEL_EDIT_ENTRY_H
#define MODEL_EDIT_ENTRY_H

#include "model/values/value_parse.h"

struct entry {
    struct span text; /* NULL data: the slot is left alone */
    uint32_t line;
    bool fresh;  /* the element or the attribute is new, so the old value is only a default */
    bool absent; /* its row of the table ends before this cell */
};

/* Surprising things that can happen to a value. Each is reported in a notice. */
enum remark {
    REMARK_NAN, /* the first three stand in for a missing value that the format cannot store */
    REMARK_EMPTY,
    REMARK_DEFAULT,
    REMARK_DOUBLED, /* the text is the old one with more backslashes */
    REMARK_COUNT,
};

/* One thread at a time. */
struct entry_reader {
    struct value_parser parser;
    enum value_style style;
    struct cell fallback; /* the attribute's default */
    bool new_attribute;
    uint32_t remark_lines[REMARK_COUNT]; /* the first that each applies to, or 0 */
    struct buffer shown;
};

struct entry_reader entry_reader_for(const char *name, const struct column *column,
                                     enum value_style style, const struct rules *rules);
/*
 * Adds the entry's value to `out`. Text that is what the tree shows for the old value keeps that
 * value, even one that no text could give. After a refusal `out` is fit only to be freed.
 */
MUST_CHECK bool entry_read(struct entry_reader *reader, const struct entry *entry,
                           const struct block *old, uint32_t row, struct block_builder *out,
                           struct error *err);
void entry_reader_free(struct entry_reader *reader);

#endif
