/* Gzip, as xnetwork's compressed=True writes it. */
#ifndef FORMATS_XNET_COMMON_GZIP_H
#define FORMATS_XNET_COMMON_GZIP_H

#include "formats/io/output.h"

bool xnet_is_gzip(struct span head);
/* The content, as a file in memory. */
struct file *xnet_gunzip(const struct file *file, struct error *err);
/* Compresses `text` into `output`, and finishes that. */
struct file *xnet_gzip(const struct file *text, struct output *output, struct error *err);

#endif
