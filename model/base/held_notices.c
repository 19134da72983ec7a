#include "model/base/held_notices.h"

#include "model/base/lines.h"

static void hold(void *context, const char *message)
{
    buffer_add(context, message, strlen(message) + 1);
}

const struct notices *held_notices_open(struct held_notices *held)
{
    held->notices = (struct notices){hold, &held->messages};
    return &held->notices;
}

void held_notices_release(struct held_notices *held, const struct notices *to)
{
    for (struct span rest = buffer_span(&held->messages); rest.size > 0;)
        notice(to, "%s", text_cut(&rest, '\0').data);
    buffer_free(&held->messages);
}
