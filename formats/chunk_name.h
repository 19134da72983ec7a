/* Names for chunks that follow each other in a file, such as 02-edges and 03-v-label. */
#ifndef FORMATS_CHUNK_NAME_H
#define FORMATS_CHUNK_NAME_H

#include "formats/format.h"

/* The numbers of all `count` chunks have as many digits, so that their names sort in order. */
void chunk_name(struct chunk *chunk, size_t index, size_t count, const char *word);
void chunk_name_attribute(struct chunk *chunk, size_t index, size_t count, enum scope scope,
                          const char *name);

#endif
