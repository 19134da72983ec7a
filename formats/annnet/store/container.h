/* One version of a store, and its members as the files of chunks/. */
#ifndef FORMATS_ANNNET_STORE_CONTAINER_H
#define FORMATS_ANNNET_STORE_CONTAINER_H

#include "formats/annnet/store/store.h"
#include "formats/format.h"

struct an_container {
    struct container container;
    struct store *store;  /* as it was opened, however many saves ago */
    struct bundle bundle; /* of this version */
    struct chunk_source *sources;
};

static inline const struct an_container *an_container_of(const struct container *container)
{
    return (const struct an_container *)container;
}

MUST_CHECK bool an_chunks_list(struct an_container *container, struct error *err);
void an_chunks_free(struct an_container *container);
bool an_read_chunk(const struct container *container, size_t index, uint64_t offset, void *out,
                   size_t size, struct error *err);
bool an_print_chunk(const struct container *container, size_t index, size_t part,
                    struct buffer *out, struct error *err);

bool an_list_extras(const struct container *container, struct buffer *out, struct error *err);
void an_tell_left_behind(const struct container *container, const struct graph *graph,
                         const struct format *to, const struct notices *notices);
bool an_check(const struct container *container, const struct notices *warnings, struct error *err);

#endif
