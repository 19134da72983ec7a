/* Parquet files that are written to nodes/update or edges/update. */
#ifndef FORMATS_PARQUET_UPDATE_H
#define FORMATS_PARQUET_UPDATE_H

#include "model/view/edit.h"

/* `bytes` may be only the start of what is written. */
bool is_parquet_update(struct span bytes);
/* As view_edit_text. `bytes` are one file, or the parts of a table one after another. */
struct graph *parquet_update(const struct view *view, const struct edit_target *target,
                             struct span bytes, const struct rules *rules, struct error *err);

#endif
