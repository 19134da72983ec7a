/* Matches each attribute to its section in an earlier file, to keep its place and spelling. */
#ifndef FORMATS_XNET_WRITE_MATCH_SECTIONS_H
#define FORMATS_XNET_WRITE_MATCH_SECTIONS_H

#include "formats/xnet/common/layout.h"

/*
 * A section or NULL for each attribute of the scope; the caller frees the array. No section is
 * given twice: it goes to the same name and lineage, else the same lineage, else the same name.
 * `xnet` may be NULL.
 */
const struct section **xnet_match(const struct xnet *xnet, const struct graph *graph,
                                  enum scope scope, struct error *err);

#endif
