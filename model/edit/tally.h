/* Counts what an edit changed, for the log and for the notice of a removal. */
#ifndef MODEL_EDIT_TALLY_H
#define MODEL_EDIT_TALLY_H

#include "model/graph/graph.h"

enum tally_verb {
    TALLY_REMOVED,
    TALLY_ADDED,
    TALLY_RENAMED,
    TALLY_RETYPED,
    TALLY_REWIRED,
    TALLY_CHANGED,
    TALLY_VERBS,
};

enum tally_noun {
    TALLY_NODES = SCOPE_NODES,
    TALLY_EDGES = SCOPE_EDGES,
    TALLY_ATTRIBUTES,
    TALLY_LABELS,
    TALLY_VALUES,
    TALLY_NOUNS,
};

struct tally {
    uint64_t counts[TALLY_VERBS][TALLY_NOUNS];
    bool direction_changed;
};

/* Between two versions of one graph, slot by slot. If one cannot be read, as tally_sizes. */
struct tally tally_edit(const struct graph *before, const struct graph *after);
/* Between any two graphs: only how many more or fewer elements and attributes there are. */
struct tally tally_sizes(const struct graph *before, const struct graph *after);

/* Adds "removed 48 nodes and 190 edges". False, adding nothing, if there are none. */
bool tally_print_verb(struct buffer *out, const struct tally *tally, enum tally_verb verb);
void tally_print(struct buffer *out, const struct tally *tally);

#endif
