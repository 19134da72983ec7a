/* Tells apart the Parquet files that `cat` has joined. */
#ifndef FORMATS_UPDATE_JOINED_H
#define FORMATS_UPDATE_JOINED_H

#include "formats/parquet/parquet.h"

/* No table of text starts like this, though one may start with PAR1. */
bool joined_starts_file(struct span bytes);
/* Takes the next file off `rest`. The table must not outlast those bytes. */
struct parquet_table *joined_open_next(struct span *rest, const char *name, struct error *err);

#endif
