/* The columns that stand for annnet's own structures, and what else a store can hold. */
#ifndef FORMATS_ANNNET_GRAPH_RULES_H
#define FORMATS_ANNNET_GRAPH_RULES_H

#include "model/graph/rules.h"

extern const struct rules an_rules;

#endif
