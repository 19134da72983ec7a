/* A file's comments, which are its only content beside the graph. */
#ifndef FORMATS_XNET_COMMENTS_H
#define FORMATS_XNET_COMMENTS_H

#include "formats/format.h"

bool xnet_list_comments(const struct container *container, struct buffer *out, struct error *err);

#endif
