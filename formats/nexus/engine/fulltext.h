/* Finds the full-text indexes that an edit makes stale, since the server does not rebuild them. */
#ifndef FORMATS_NEXUS_ENGINE_FULLTEXT_H
#define FORMATS_NEXUS_ENGINE_FULLTEXT_H

#include "formats/io/folder.h"
#include "formats/nexus/delta.h"

#define FULLTEXT_PATH "indexes/fulltext"

struct fulltext_index {
    char name[256];
    struct buffer text; /* of its _meta.json */
    enum scope scope;
    struct dictionary *tags; /* both are sets of names */
    struct dictionary *keys;
};

/* Fills `indexes` with struct fulltext_index. If there are any, opens their folder as `*held`. */
MUST_CHECK bool fulltext_read(const struct folder *folder, struct buffer *indexes, int *held,
                              struct error *err);
void fulltext_free(struct buffer *indexes);
/* `before` and `after` are the graphs that the change lies between. */
bool fulltext_covers(const struct fulltext_index *index, const struct element_change *change,
                     const struct graph *before, const struct graph *after);
bool fulltext_loses_name(const struct fulltext_index *index, const struct graph *before,
                         const struct graph *after);

static inline size_t fulltext_count(const struct buffer *indexes)
{
    return indexes->size / sizeof(struct fulltext_index);
}

static inline struct fulltext_index *fulltext_at(const struct buffer *indexes, size_t i)
{
    return (struct fulltext_index *)indexes->data + i;
}

#endif
