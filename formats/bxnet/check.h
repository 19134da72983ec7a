/* The checks that need every value to be read. */
#ifndef FORMATS_BXNET_CHECK_H
#define FORMATS_BXNET_CHECK_H

#include "formats/bxnet/common/layout.h"

/* Loads every block of a layout that was opened. */
MUST_CHECK bool bx_check_values(const struct layout *layout, const struct notices *warnings,
                                struct error *err);
bool bx_check(const struct container *container, const struct notices *warnings, struct error *err);

#endif
