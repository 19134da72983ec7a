/* Runs all our LMDB calls in a child process, because LMDB crashes on a damaged file. */
#ifndef FORMATS_NEXUS_LMDB_JOB_H
#define FORMATS_NEXUS_LMDB_JOB_H

#include "formats/io/file.h"

/* Edits and dumps are lists of items. */
enum item_kind {
    ITEM_TABLE, /* the key is its name, with a NUL; what follows is about that table */
    ITEM_ROW,
    ITEM_DELETE,
    ITEM_END, /* of a dump; the key is the int that LMDB returned */
};

struct item {
    enum item_kind kind;
    struct span key;
    struct span value;
};

void item_add(struct buffer *list, struct item item);
bool item_next(struct span *list, struct item *item);

/* Makes `edits` in the data file `image`, then puts all that it holds in `dump`. */
MUST_CHECK bool lmdb_job_run(const struct file *image, struct span edits, struct buffer *dump,
                             struct error *err);

#endif
