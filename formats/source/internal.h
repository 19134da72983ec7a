/* What the files that implement source.h share. */
#ifndef FORMATS_SOURCE_INTERNAL_H
#define FORMATS_SOURCE_INTERNAL_H

#include "formats/source/directory.h"
#include "formats/source/locked_file.h"
#include "formats/source/source.h"

struct source {
    struct location location;
    bool writable;
    bool restored; /* `version` is ours, but `container` is of an older one */
    bool is_directory;
    struct directory_source directory; /* in use instead of `version` */
    struct version *version;
    struct container *container;
    /* The last file that a reload found damaged, so that it is not parsed at every access. */
    struct stat damaged;
    struct error damage;
};

MUST_CHECK bool source_may_write(const struct source *source, struct error *err);

#endif
