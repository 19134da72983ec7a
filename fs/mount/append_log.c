#include "fs/mount/append_log.h"

#include "fs/mount/draft.h"
#include "fs/volume/volume.h"

#include <errno.h>

#define BATCHES_MAX 256 /* each holds two versions of the graph */

/* Lines that landed with no other edit between them. */
struct batch {
    struct graph *before;
    struct graph *after;
    bool confirmed;
};

struct half_line {
    pid_t process;
    struct buffer text;
};

static struct batch *batches_of(const struct append_log *log, size_t *count)
{
    *count = log->batches.size / sizeof(struct batch);
    return (struct batch *)(void *)log->batches.data;
}

static struct half_line *half_lines_of(const struct append_log *log, size_t *count)
{
    *count = log->half_lines.size / sizeof(struct half_line);
    return (struct half_line *)(void *)log->half_lines.data;
}

static void drop_batches(struct append_log *log)
{
    size_t count;
    struct batch *batches = batches_of(log, &count);
    for (size_t i = 0; i < count; i++) {
        release(batches[i].before);
        release(batches[i].after);
    }
    buffer_free(&log->batches);
}

void append_log_free(struct append_log *log)
{
    size_t count;
    struct half_line *lines = half_lines_of(log, &count);
    for (size_t i = 0; i < count; i++)
        buffer_free(&lines[i].text);
    buffer_free(&log->half_lines);
    buffer_free(&log->earlier);
    drop_batches(log);
}

static void remember_batch(struct append_log *log, const struct graph *before,
                           const struct graph *after)
{
    size_t count;
    struct batch *batches = batches_of(log, &count);
    struct batch *last = count > 0 ? &batches[count - 1] : NULL;
    if (last && last->after == before && last->confirmed == log->confirmed) {
        release(last->after);
        last->after = retain(after);
    } else if (count < BATCHES_MAX && buffer_room(&log->batches, sizeof *last)) {
        struct batch batch = {retain(before), retain(after), log->confirmed};
        buffer_add(&log->batches, &batch, sizeof batch);
    } else {
        drop_batches(log);
        log->forgot_batches = true;
    }
}

static bool load_with(struct volume *volume, struct draft *draft, bool omits_old, struct span more,
                      struct error *err)
{
    struct append_log *log = &draft->edit.log;
    struct buffer text = {0};
    bool ok = omits_old || volume_print(volume, &draft->edit.place, &text, err);
    size_t landed = text.size;
    size_t earlier = log->earlier.size;
    if (omits_old)
        buffer_add(&log->earlier, draft->text.data, log->landed);
    buffer_add(&text, more.data, more.size);
    ok = ok && buffer_ok(&log->earlier, err) && buffer_ok(&text, err) &&
         draft_take_text(draft, &text, err);
    buffer_free(&text);
    if (ok)
        log->landed = landed;
    else
        log->earlier.size = earlier;
    return ok;
}

bool append_log_load(struct volume *volume, struct draft *draft, struct error *err)
{
    return load_with(volume, draft, draft->edit.log.omits_old, (struct span){0}, err);
}

bool append_log_catch_up(struct volume *volume, struct draft *draft, struct error *err)
{
    struct pending_edit *edit = &draft->edit;
    if (edit->base == volume->now)
        return true;
    if (!load_with(volume, draft, edit->log.omits_old,
                   span_after(buffer_span(&draft->text), edit->log.landed), err))
        return false;
    if (edit->committed)
        remember_batch(&edit->log, edit->base->graph, edit->committed);
    draft_stop_checking(draft);
    release(edit->committed);
    release(edit->base);
    edit->committed = NULL;
    edit->base = retain(volume->now);
    return true;
}

bool append_log_load_omitted(struct volume *volume, struct draft *draft, struct error *err)
{
    struct append_log *log = &draft->edit.log;
    if (!log->omits_old)
        return true;
    if (!append_log_catch_up(volume, draft, err))
        return false;
    if (!load_with(volume, draft, false, span_after(buffer_span(&draft->text), log->landed), err))
        return false;
    log->omits_old = false;
    buffer_free(&log->earlier);
    draft_stop_checking(draft);
    return true;
}

bool append_log_may_load_omitted(const struct draft *draft)
{
    const struct pending_edit *edit = &draft->edit;
    return edit->log.omits_old &&
           edit->base->graph->scopes[edit->place.scope].slots <= APPEND_REREAD_SLOTS_MAX;
}

struct span append_log_whole_lines(const struct draft *draft)
{
    struct span text = buffer_span(&draft->text);
    size_t landed = draft->edit.log.landed;
    const char *end =
        text.size > landed ? memrchr(text.data + landed, '\n', text.size - landed) : NULL;
    return (struct span){text.data, end ? (size_t)(end + 1 - text.data) : landed};
}

static struct half_line *half_line_of(const struct append_log *log, pid_t process)
{
    size_t count;
    struct half_line *lines = half_lines_of(log, &count);
    for (size_t i = 0; i < count; i++)
        if (lines[i].process == process)
            return &lines[i];
    return NULL;
}

bool append_log_has_half_line(const struct append_log *log, pid_t process)
{
    return half_line_of(log, process);
}

static bool set_half_line_aside(struct draft *draft, pid_t process, struct error *err)
{
    struct append_log *log = &draft->edit.log;
    size_t whole = append_log_whole_lines(draft).size;
    struct half_line line = {.process = process};
    buffer_add(&line.text, draft->text.data + whole, draft->text.size - whole);
    if (line.text.failed || !buffer_room(&log->half_lines, sizeof line)) {
        buffer_free(&line.text);
        return error_memory(err);
    }
    buffer_add(&log->half_lines, &line, sizeof line);
    draft->text.size = whole;
    return true;
}

bool append_log_switch_writer(struct draft *draft, pid_t previous, pid_t next, struct error *err)
{
    struct append_log *log = &draft->edit.log;
    /* A writer that has closed, or a shell that runs a command, means its line to be continued. */
    bool interrupted = append_log_whole_lines(draft).size < draft->text.size &&
                       writers_is_midway(&draft->edit.writers, previous) &&
                       (half_line_of(log, next) || !process_descends_from(next, previous));
    if (interrupted && !set_half_line_aside(draft, previous, err))
        return false;
    struct half_line *line = half_line_of(log, next);
    if (!line)
        return true;
    bool ok = draft_write(draft, draft->text.size, buffer_span(&line->text), err);
    buffer_free(&line->text);
    size_t count;
    struct half_line *lines = half_lines_of(log, &count);
    *line = lines[count - 1];
    log->half_lines.size -= sizeof *line;
    return ok;
}

void append_log_confirm(struct append_log *log)
{
    size_t count;
    struct batch *batches = batches_of(log, &count);
    for (size_t i = 0; i < count; i++)
        batches[i].confirmed = true;
    log->confirmed = true;
}

bool append_log_keeps_some(const struct append_log *log, bool all)
{
    size_t count;
    const struct batch *batches = batches_of(log, &count);
    return log->forgot_batches || (!all && count > 0 && batches[0].confirmed);
}

struct graph *append_log_take_back(const struct append_log *log, struct graph *graph, bool all,
                                   const struct rules *rules, struct error *err)
{
    size_t count;
    const struct batch *batches = batches_of(log, &count);
    for (size_t i = count; graph && i-- > 0 && (all || !batches[i].confirmed);) {
        struct graph *without = edit_rebase(batches[i].after, batches[i].before, graph, rules, err);
        release(graph);
        graph = without;
    }
    return graph;
}
