/* What a conversion from or to a Helios format has to do or say besides converting the graph. */
#ifndef FORMATS_HELIOS_CONVERSION_H
#define FORMATS_HELIOS_CONVERSION_H

#include "formats/format.h"

/*
 * Readies the saved view for a format of another family, whose readers number its rows from 0.
 * Takes over `graph`, which may be NULL.
 */
struct graph *helios_hand_over(struct graph *graph, const struct rules *to,
                               const struct notices *notices, struct error *err);

/* The parts of these two calls of `struct format` that all Helios formats share. */
void helios_tell_left_behind(const struct container *container, const struct graph *graph,
                             const struct format *to, const struct notices *notices);
void helios_tell_created(const struct graph *source, const struct graph *converted,
                         const struct notices *notices);

#endif
