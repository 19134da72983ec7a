/* What each dialect can store so that it reads back the same, here and in Helios. */
#ifndef FORMATS_XNET_RULES_H
#define FORMATS_XNET_RULES_H

#include "model/graph/rules.h"

extern const struct rules xnet_rules;
extern const struct rules xnet_legacy_rules;

#endif
