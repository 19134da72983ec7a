#include "fs/recent.h"

#include "fs/process.h"

#include <errno.h>
#include <signal.h>

/* mv, install and git create the file right after they unlink it. */
#define RECREATE_SECONDS 10

/* A read holds its whole version of the graph, so one that nobody can ask about lets go. */
static void drop_spent_reads(struct tree *tree, const struct recent_read *newest)
{
    for (size_t i = 0; i < RECENT_MAX; i++) {
        struct recent_read *read = &tree->reads[i];
        if (!read->snapshot || read->snapshot == newest->snapshot ||
            read->snapshot == tree->volume->now)
            continue;
        if (read->thread == newest->thread ? place_compare(&read->place, &newest->place) == 0
                                           : kill(read->thread, 0) != 0 && errno == ESRCH) {
            release(read->snapshot);
            *read = (struct recent_read){0};
        }
    }
}

void recent_note_read(struct tree *tree, pid_t thread, const struct place *place)
{
    struct recent_read *read = &tree->reads[tree->next_read++ % RECENT_MAX];
    const struct snapshot *snapshot = volume_snapshot(tree->volume, place);
    release(read->snapshot);
    *read = (struct recent_read){thread, *place, place_canonical(place, snapshot->graph),
                                 retain(snapshot), next_serial()};
    drop_spent_reads(tree, read);
}

static const struct recent_read *read_before(const struct tree *tree, size_t age)
{
    return &tree->reads[(tree->next_read - 1 - age) % RECENT_MAX];
}

uint64_t recent_read_in_progress(const struct tree *tree, pid_t thread)
{
    for (size_t age = 0; thread != 0 && age < RECENT_MAX; age++) {
        const struct recent_read *read = read_before(tree, age);
        if (read->thread != thread)
            continue;
        if (process_readers(thread, tree_inode_number(tree, &read->opened)) > 0)
            return read->serial;
        break;
    }
    return next_serial();
}

void recent_forget_reads(struct tree *tree, pid_t thread, const struct place *place)
{
    for (size_t i = 0; i < RECENT_MAX; i++)
        if (tree->reads[i].thread == thread && place_compare(&tree->reads[i].place, place) == 0)
            tree->reads[i].serial = 0;
}

const struct snapshot *recent_read_of(const struct tree *tree, pid_t thread,
                                      const struct place *place, uint64_t since)
{
    for (size_t age = 0; thread != 0 && age < RECENT_MAX; age++) {
        const struct recent_read *read = read_before(tree, age);
        if (read->thread == thread && read->serial >= since &&
            place_compare(&read->place, place) == 0)
            return read->snapshot;
    }
    return NULL;
}

const struct column *recent_read_copied(const struct tree *tree, pid_t thread, struct span text)
{
    for (size_t age = 0; age < RECENT_MAX; age++) {
        const struct recent_read *read = read_before(tree, age);
        if (!read->snapshot || read->thread != thread || read->place.kind != PLACE_ATTRIBUTE)
            continue;
        struct view view = {.graph = read->snapshot->graph};
        const struct attribute *attribute = place_attribute(&read->place, view.graph);
        struct error ignored;
        struct rendition *rendition =
            attribute ? rendition_new(&read->place, &view, &ignored) : NULL;
        bool copied = rendition && rendition_reads_as(rendition, text);
        release(rendition);
        return copied ? attribute->column : NULL;
    }
    return NULL;
}

void recent_unlink_forget(struct recent_unlink *unlink)
{
    release(unlink->before);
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

void recent_note_retry(struct tree *tree, pid_t thread, bool writes)
{
    tree->retries[tree->next_retry++ % RECENT_MAX] = (struct retried_open){true, writes, thread};
}

struct retried_open *recent_retry_of(struct tree *tree, pid_t thread)
{
    for (size_t i = 0; i < RECENT_MAX; i++)
        if (tree->retries[i].waiting && tree->retries[i].thread == thread)
            return &tree->retries[i];
    return NULL;
}

void recent_free(struct tree *tree)
{
    for (size_t i = 0; i < RECENT_MAX; i++) {
        release(tree->reads[i].snapshot);
        release(tree->unlinks[i].before);
    }
}
