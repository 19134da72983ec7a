/* The part of a long value that a reader of a diff needs. */
#ifndef TOOLS_COMMANDS_DIFF_EXCERPT_H
#define TOOLS_COMMANDS_DIFF_EXCERPT_H

#include "model/base/buffer.h"

/*
 * Adds `text`, or if it is long, only what is around its first and last difference from `other`.
 * Returns whether it left anything out.
 */
bool diff_excerpt(struct buffer *out, struct span text, struct span other);

#endif
