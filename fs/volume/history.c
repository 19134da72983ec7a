#include "fs/volume/history.h"

#include "model/values/value_print.h"

#include <inttypes.h>
#include <stdlib.h>

void history_init(struct history *history, size_t limit)
{
    *history = (struct history){.limit = limit};
    TAILQ_INIT(&history->steps);
}

static size_t bytes_held(const struct snapshot *held, const struct snapshot *neighbour)
{
    size_t bytes = sizeof(struct history_step) + graph_bytes_beyond(held->graph, neighbour->graph);
    if (held->origin != neighbour->origin) /* the step alone keeps that file and its descriptor */
        bytes += container_size(held->origin) + ((size_t)1 << 20);
    return bytes;
}

struct history_step *history_step_new(const struct snapshot *before, const struct snapshot *after,
                                      const char *path, struct error *err)
{
    struct history_step *step = calloc(1, sizeof *step + strlen(path) + 1);
    if (!step) {
        error_memory(err);
        return NULL;
    }
    step->other = retain(before);
    step->bytes = bytes_held(before, after);
    step->time = time_now();
    memcpy(step->path, path, strlen(path) + 1);
    step->tally = tally_edit(before->graph, after->graph);
    return step;
}

void history_step_free(struct history_step *step)
{
    if (step)
        release(step->other);
    free(step);
}

static struct history_step *older(const struct history_step *step)
{
    return TAILQ_PREV(step, history_steps, link);
}

static struct history_step *first_undone(const struct history *history)
{
    return history->newest ? TAILQ_NEXT(history->newest, link) : TAILQ_FIRST(&history->steps);
}

static void drop(struct history *history, struct history_step *step)
{
    if (step == history->newest)
        history->newest = older(step);
    TAILQ_REMOVE(&history->steps, step, link);
    history->count--;
    history->bytes -= step->bytes;
    history_step_free(step);
}

static void end_redo(struct history *history)
{
    for (struct history_step *step = first_undone(history), *next; step; step = next) {
        next = TAILQ_NEXT(step, link);
        drop(history, step);
    }
    history->redoable = 0;
}

void history_clear(struct history *history)
{
    history->newest = NULL;
    history->undoable = 0;
    end_redo(history);
}

/* Lets go of the oldest graphs, down to `least` of them, until the rest fit. */
static void forget_beyond(struct history *history, size_t limit, size_t least)
{
    if (history->undoable <= least || history->bytes <= limit)
        return;
    struct history_step *step = history->newest;
    for (size_t i = 1; i < history->undoable; i++)
        step = older(step);
    for (; history->undoable > least && history->bytes > limit; step = TAILQ_NEXT(step, link)) {
        release(step->other);
        step->other = NULL;
        history->bytes -= step->bytes;
        step->bytes = 0;
        history->undoable--;
    }
}

void history_forget_graphs(struct history *history)
{
    end_redo(history);
    forget_beyond(history, 0, 0);
}

const struct history_step *history_continued(const struct history *history, uint64_t author)
{
    const struct history_step *newest = history->newest;
    return author != 0 && history->undoable > 0 && newest->author == author ? newest : NULL;
}

void history_add(struct history *history, struct history_step *step, const struct snapshot *after)
{
    end_redo(history);
    if (history_continued(history, step->author)) {
        drop(history, history->newest);
        history->undoable--;
        if (step->other->graph == after->graph) { /* the author took it all back */
            history_step_free(step);
            return;
        }
    }
    step->number = history_position(history) + 1;
    TAILQ_INSERT_TAIL(&history->steps, step, link);
    history->newest = step;
    history->count++;
    history->undoable++;
    history->bytes += step->bytes;
    if (history->count > UNDO_STEPS_MAX) {
        history->undoable -= history->undoable == history->count;
        /* The analyzer cannot see that removing a step also moves the head of the list. */
        drop(history, TAILQ_FIRST(&history->steps)); // NOLINT(clang-analyzer-unix.Malloc)
    }
    forget_beyond(history, history->limit, 1);
}

const struct history_step *history_reach(const struct history *history, int64_t steps)
{
    const struct history_step *step = steps < 0 ? history->newest : first_undone(history);
    for (int64_t left = imaxabs(steps); left > 1; left--)
        step = steps < 0 ? older(step) : TAILQ_NEXT(step, link);
    return step;
}

const struct snapshot *history_after(const struct history *history, uint64_t edit,
                                     const struct snapshot *saved)
{
    uint64_t here = history_position(history);
    if (edit < here - history->undoable || edit > here + history->redoable)
        return NULL;
    return edit == here ? saved : history_reach(history, (int64_t)(edit - here))->other;
}

void history_travel(struct history *history, int64_t steps, const struct snapshot *now)
{
    struct snapshot *here = retain(now);
    for (int64_t left = imaxabs(steps); left > 0; left--) {
        struct history_step *step = steps < 0 ? history->newest : first_undone(history);
        struct snapshot *there = step->other;
        history->bytes -= step->bytes;
        step->other = here;
        step->bytes = bytes_held(here, there);
        step->author = 0;
        history->bytes += step->bytes;
        history->newest = steps < 0 ? older(step) : step;
        here = there;
    }
    release(here);
    history->undoable += (size_t)steps;
    history->redoable -= (size_t)steps;
}

void history_print(const struct history *history, struct buffer *out)
{
    const struct history_step *first = first_undone(history);
    bool undone = false;
    for (const struct history_step *step = TAILQ_FIRST(&history->steps); step;
         step = TAILQ_NEXT(step, link)) {
        undone |= step == first;
        buffer_printf(out, "%" PRIu64 "\t%s\t", step->number, time_text(step->time.tv_sec).text);
        value_print_escaped(out, span_of(step->program.text[0] ? step->program.text : "?"));
        buffer_printf(out, "\t%s\t", step->path[0] ? step->path : ".");
        tally_print(out, &step->tally);
        buffer_add_text(out, undone ? "\tundone\n" : "\n");
    }
}
