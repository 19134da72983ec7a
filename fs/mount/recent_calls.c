/* Recent unlinks, and opens that we have asked the kernel to try again. */
#include "fs/mount/recent.h"

#include "fs/callers/process.h"

/* mv, install and git create the file right after they unlink it. */
#define RECREATE_SECONDS 10

void recent_unlink_forget(struct recent_unlink *unlink)
{
    release(unlink->before);
    place_clear(&unlink->place);
    *unlink = (struct recent_unlink){0};
}

void recent_note_unlink(struct tree *tree, pid_t thread, const struct place *place,
                        const struct snapshot *before)
{
    struct recent_unlink *unlink = recent_unlink_of(tree, thread, place);
    if (!unlink)
        unlink = &tree->unlinks[tree->next_unlink++ % RECENT_MAX];
    recent_unlink_forget(unlink);
    *unlink = (struct recent_unlink){process_of(thread).id, *place, time(NULL), retain(before)};
    retain(place->root);
}

struct recent_unlink *recent_unlink_of(struct tree *tree, pid_t thread, const struct place *place)
{
    for (size_t i = 0; i < RECENT_MAX; i++) {
        struct recent_unlink *unlink = &tree->unlinks[i];
        if (unlink->at == 0 || place_compare(&unlink->place, place) != 0)
            continue;
        if (!unlink->before && time(NULL) - unlink->at > RECREATE_SECONDS)
            recent_unlink_forget(unlink);
        else if (unlink->process == process_of(thread).id)
            return unlink;
    }
    return NULL;
}

void recent_note_retry(struct tree *tree, pid_t thread, int flags)
{
    tree->retries[tree->next_retry++ % RECENT_MAX] = (struct retried_open){true, flags, thread};
}

struct retried_open *recent_retry_of(struct tree *tree, pid_t thread)
{
    for (size_t i = 0; i < RECENT_MAX; i++)
        if (tree->retries[i].waiting && tree->retries[i].thread == thread)
            return &tree->retries[i];
    return NULL;
}

void recent_free_calls(struct tree *tree)
{
    for (size_t i = 0; i < RECENT_MAX; i++)
        recent_unlink_forget(&tree->unlinks[i]);
}
