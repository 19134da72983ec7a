/* Updates the attribute names, labels and codes in a saved view. Each takes one JSON value. */
#ifndef FORMATS_HELIOS_VIEW_NAMES_H
#define FORMATS_HELIOS_VIEW_NAMES_H

#include "formats/helios/rewriter.h"

/* An attribute's name, or a list of them. */
void helios_follow_names(struct rewriter *rewriter, struct span names, enum scope scope);
/* One channel of a mapper, or an object that has channels somewhere inside. */
void helios_follow_mapper(struct rewriter *rewriter, struct span object, enum scope scope);
/* A list of rules, each of which names its own scope. */
void helios_follow_filter_rules(struct rewriter *rewriter, struct span rules, enum scope scope);

#endif
