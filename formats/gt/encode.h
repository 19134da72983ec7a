/* Turns a column's values into those of a property, and chooses the type to store them in. */
#ifndef FORMATS_GT_ENCODE_H
#define FORMATS_GT_ENCODE_H

#include "formats/gt/layout.h"

/* An attribute on its way to a file. */
struct encoder {
    enum scope scope;
    const struct attribute *attribute;
    const struct column *present;
    bool big_endian;
    struct stored stored;
};

/* Row i is from ends[i] up to ends[i + 1]. A row that is not present is empty. */
struct encoded_block {
    struct buffer bytes;
    size_t ends[BLOCK_ROWS + 1];
};

/* Whether an attribute of this type, which came from `was`, must keep its elements' type. */
bool gt_keeps_element(const struct property *was, struct type type);
/*
 * Sets `stored`, going by the property that the attribute came from, which may be NULL. JSON that
 * is not lists of one type is stored as its text.
 */
MUST_CHECK bool gt_choose_stored(struct encoder *encoder, const struct property *was,
                                 struct error *err);
/* Replaces the content of `out`. EINVAL for a value that `stored` cannot hold. */
MUST_CHECK bool gt_encode_block(const struct encoder *encoder, size_t index,
                                struct encoded_block *out, struct error *err);
/* Encodes each block that the column does not share with `checked`, which may be NULL. */
MUST_CHECK bool gt_check_values(const struct encoder *encoder, const struct column *checked,
                                struct error *err);

#endif
