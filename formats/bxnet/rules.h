/* What Helios can read from a BXNet or ZXNet file. */
#ifndef FORMATS_BXNET_RULES_H
#define FORMATS_BXNET_RULES_H

#include "model/graph/rules.h"

extern const struct rules bx_rules;

#endif
