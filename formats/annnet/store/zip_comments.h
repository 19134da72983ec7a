/* The comments of a zip and of its members, which libarchive neither reads nor writes. */
#ifndef FORMATS_ANNNET_STORE_ZIP_COMMENTS_H
#define FORMATS_ANNNET_STORE_ZIP_COMMENTS_H

#include "formats/io/file.h"

/* Puts those of `old` into `tail`: the end of a new zip, from its central directory on. */
MUST_CHECK bool an_zip_carry_comments(const struct file *old, struct buffer *tail,
                                      struct error *err);

#endif
