/* The Roaring bitmaps that list the nodes of each label. */
#ifndef FORMATS_NEXUS_SPEC_BITMAPS_H
#define FORMATS_NEXUS_SPEC_BITMAPS_H

#include "formats/nexus/spec/database.h"

/* The label bits of each node slot, 0 where it is absent. The caller frees the array. */
uint64_t *labels_by_slot(const struct graph *graph, struct error *err);
/* Sets `ids` to rising u32 values. EIO if it is no bitmap, or has more than `most`. */
MUST_CHECK bool bitmap_read(const struct file *file, uint64_t most, struct buffer *ids,
                            struct error *err);
/* Whether `file` lists exactly the nodes that have the label. One that is damaged does not. */
MUST_CHECK bool bitmap_agrees(const struct file *file, unsigned label, const uint64_t *labels,
                              uint64_t slots, bool *agrees, struct error *err);
/* Writes those that are out of date; and with `add`, those that labels in use lack. */
MUST_CHECK bool bitmaps_update(const struct database *old, const uint64_t *labels, uint64_t slots,
                               bool add, const struct folder *into, struct error *err);

#endif
