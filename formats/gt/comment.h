/* The comment in a file's header, where graph-tool puts its version and the graph's counts. */
#ifndef FORMATS_GT_COMMENT_H
#define FORMATS_GT_COMMENT_H

#include "formats/gt/layout.h"

/* Sets the comment of `saved`: that of `origin`, which may be NULL, with its counts kept right. */
MUST_CHECK bool gt_comment_update(struct layout *saved, const struct layout *origin,
                                  struct error *err);
/* Whether someone wrote it, and not the program that saved the file. */
bool gt_comment_is_own(const struct layout *layout);

#endif
