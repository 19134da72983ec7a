/* A nameless file for bytes that memory has no room for. Any thread may use it. */
#ifndef MODEL_BASE_SPILL_H
#define MODEL_BASE_SPILL_H

#include "model/base/buffer.h"

struct spill; /* shared */

/* Bytes in a spill file. They keep it open. */
struct spilled {
    struct spill *spill;
    uint64_t offset;
    size_t size;
    uint64_t hash;
};

/* Takes over the descriptor, also when it fails. */
struct spill *spill_new(int descriptor, struct error *err);
/* False if the disk would not take them. */
MUST_CHECK bool spill_write(struct spill *spill, struct span bytes, struct spilled *spilled);
/* `out` has room for `spilled->size`. */
MUST_CHECK bool spill_read(const struct spilled *spilled, char *out, struct error *err);
/* Gives their room back to the filesystem. */
void spill_forget(struct spilled *spilled);

#endif
