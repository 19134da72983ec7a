/* Which attribute names, types and text an annnet store can hold. */
#ifndef FORMATS_ANNNET_GRAPH_RULES_H
#define FORMATS_ANNNET_GRAPH_RULES_H

#include "model/graph/rules.h"

extern const struct rules an_rules;

#endif
