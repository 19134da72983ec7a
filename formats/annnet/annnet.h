/*
 * annnet stores: Parquet tables and a Zarr matrix, in a directory, a zip or a tar.gz. store/ reads
 * the files and tables, graph/ shows them as a graph, and save/ writes an edited graph back.
 */
#ifndef FORMATS_ANNNET_ANNNET_H
#define FORMATS_ANNNET_ANNNET_H

#include "formats/format.h"

/* In a build without the feature it still knows a store, and refuses it by saying so. */
extern const struct format annnet_format;

#endif
