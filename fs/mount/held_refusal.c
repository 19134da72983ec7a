#include "fs/mount/held_refusal.h"

#include "fs/mount/refusal.h"

#include <stdlib.h>

#define HOLD_SECONDS 1

struct held_refusal {
    TAILQ_ENTRY(held_refusal) link;
    struct place place;
    pid_t process;
    struct error reason;
    uint64_t transaction;
    struct timespec until;
};

void held_refusals_init(struct held_refusals *held)
{
    *held = (struct held_refusals){.changed = PTHREAD_COND_INITIALIZER};
    TAILQ_INIT(&held->list);
}

static void tell_oldest(struct tree *tree)
{
    struct held_refusal *held = TAILQ_FIRST(&tree->held.list);
    TAILQ_REMOVE(&tree->held.list, held, link);
    struct place directory = place_parent(&held->place);
    struct refusal refusal = {.directory = &directory,
                              .name = place_base_name(&held->place),
                              .reason = &held->reason,
                              .outsider = held->transaction != tree->volume->transaction.serial};
    refusal_record(tree, &refusal, NULL);
    place_clear(&held->place);
    free(held);
}

void held_refusals_tell(struct tree *tree)
{
    while (!TAILQ_EMPTY(&tree->held.list))
        tell_oldest(tree);
}

static void *run_timer(void *argument)
{
    struct tree *tree = argument;
    tree_lock(tree);
    while (!tree->held.closing) {
        const struct held_refusal *oldest = TAILQ_FIRST(&tree->held.list);
        struct timespec until = oldest ? oldest->until : (struct timespec){0};
        if (!oldest)
            pthread_cond_wait(&tree->held.changed, &tree->lock);
        else if (time_equal(time_later(until, time_now()), until))
            pthread_cond_timedwait(&tree->held.changed, &tree->lock, &until);
        else
            tell_oldest(tree);
    }
    tree_unlock(tree, 0);
    return NULL;
}

bool held_refusal_add(struct tree *tree, const struct place *place, pid_t process,
                      const struct error *reason)
{
    struct held_refusals *all = &tree->held;
    if (!all->timer_runs)
        all->timer_runs = pthread_create(&all->timer, NULL, run_timer, tree) == 0;
    struct held_refusal *held = all->timer_runs ? malloc(sizeof *held) : NULL;
    if (!held)
        return false;
    *held = (struct held_refusal){.place = *place,
                                  .process = process,
                                  .reason = *reason,
                                  .transaction = tree->volume->transaction.serial,
                                  .until = time_now()};
    retain(held->place.root);
    held->until.tv_sec += HOLD_SECONDS;
    TAILQ_INSERT_TAIL(&all->list, held, link);
    pthread_cond_signal(&all->changed);
    return true;
}

void held_refusal_withdraw(struct tree *tree, const struct place *place, pid_t process)
{
    struct held_refusal *held = TAILQ_FIRST(&tree->held.list);
    while (held && (held->process != process || place_compare(&held->place, place) != 0))
        held = TAILQ_NEXT(held, link);
    if (!held)
        return;
    TAILQ_REMOVE(&tree->held.list, held, link);
    place_clear(&held->place);
    free(held);
}

void held_refusals_close(struct tree *tree)
{
    struct held_refusals *all = &tree->held;
    held_refusals_tell(tree);
    all->closing = true;
    pthread_cond_signal(&all->changed);
    tree_unlock(tree, 0);
    if (all->timer_runs)
        pthread_join(all->timer, NULL);
    tree_lock(tree);
    pthread_cond_destroy(&all->changed);
}
