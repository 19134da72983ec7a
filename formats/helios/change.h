/* Compares the graphs before and after an edit, for bringing Helios's saved view up to date. */
#ifndef FORMATS_HELIOS_CHANGE_H
#define FORMATS_HELIOS_CHANGE_H

#include "model/graph/rules.h"

/* The caller sets all but `heirs`. Free it also after a failure. */
struct helios_change {
    const struct graph *before;
    const struct graph *after;
    struct slot_moves moves;
    bool closes_gaps; /* `after` is `before`, and `moves` leads to the ids of its saved file */
    const struct notices *notices;
    const struct attribute **heirs[SCOPE_GRAPH]; /* in `after`, for each attribute of `before` */
};

MUST_CHECK bool helios_change_find_heirs(struct helios_change *change, struct error *err);
void helios_change_free(struct helios_change *change);

/* Whether elements of the scope may have come, gone or moved. */
bool helios_change_moves(const struct helios_change *change, enum scope scope);
/* Whether any attribute lost its name, its type or its labels. */
bool helios_change_redefines(const struct helios_change *change);
/* Where the element in `slot` went; SLOT_GONE if it was removed, or there was none. */
MUST_CHECK bool helios_change_slot(const struct helios_change *change, enum scope scope,
                                   uint64_t slot, uint32_t *now, struct error *err);

/* What became of an attribute. `old` is NULL if it never existed, `now` also if it was removed. */
struct attribute_fate {
    enum scope scope;
    const struct attribute *old;
    const struct attribute *now;
};

struct attribute_fate helios_attribute_fate(const struct helios_change *change, enum scope scope,
                                            struct span name);
/* The code and label that an old code has now. False if it had no label, or has lost it. */
bool helios_label_fate(struct attribute_fate fate, int32_t code, struct dictionary_entry *now);

static inline bool fate_is_rename(struct attribute_fate fate)
{
    return fate.old && fate.now && strcmp(fate.old->name, fate.now->name) != 0;
}

#endif
