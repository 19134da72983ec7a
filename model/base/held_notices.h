/* Collects an edit's notices, so that they are shown only if the edit takes effect. */
#ifndef MODEL_BASE_HELD_NOTICES_H
#define MODEL_BASE_HELD_NOTICES_H

#include "model/base/buffer.h"

/* Starts as {0}. */
struct held_notices {
    struct notices notices;
    struct buffer messages; /* each ends in a NUL */
};

/* Where to send them. `held` must stay in place until it is released. */
const struct notices *held_notices_open(struct held_notices *held);
/* Passes them on, or drops them if `to` is NULL. */
void held_notices_release(struct held_notices *held, const struct notices *to);

#endif
