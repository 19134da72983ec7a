#include "fs/mount/refusal.h"

#include "model/base/printable.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#define LOG_SIZE_MAX ((size_t)1 << 20)
#define REPEAT_SECONDS 1

static const struct place refused_directory = {.kind = PLACE_REFUSED};

void rescue_draft(struct tree *tree, const struct draft *draft, const struct place *directory,
                  const char *name)
{
    if (draft->text.size == 0 || !S_ISREG(draft->mode))
        return;
    const struct notices *notices = &tree->volume->options.notices;
    struct buffer path = {0};
    struct buffer kept = {0};
    struct error err;
    path_print(&path, directory, name);
    const char *shown = buffer_text(&path) ? path.data : "a file";
    if (volume_rescue(tree->volume, name, buffer_span(&draft->text), &kept, &err))
        notice(notices, "%s: its text is now in %s", shown, kept.data);
    else
        notice(notices, "%s: its text could not be kept: %s", shown, err.message);
    buffer_free(&path);
    buffer_free(&kept);
}

static void make_room_for_text(struct tree *tree)
{
    size_t count = 0;
    size_t size = 0;
    for (struct draft *draft = TAILQ_LAST(&tree->named.by_age, draft_queue), *older; draft;
         draft = older) {
        older = TAILQ_PREV(draft, draft_queue, named_link);
        if (draft->directory.kind != PLACE_REFUSED)
            continue;
        size += draft->text.size;
        if (++count >= REFUSED_COUNT_MAX || size > REFUSED_BYTES_MAX) {
            rescue_draft(tree, draft, &draft->directory, draft->name.text);
            draft_drop_name(&tree->named, draft);
        }
    }
}

static struct draft *keep_text(struct tree *tree, const struct refusal *refusal)
{
    make_room_for_text(tree);
    struct error ignored;
    struct draft *kept = draft_new(S_IFREG | 0444, 0, &ignored);
    if (!kept || !draft_write(kept, 0, refusal->text, &ignored)) {
        release(kept);
        return NULL;
    }
    kept->sealed = true;
    struct spelling name;
    (void)snprintf(name.text, sizeof name.text, "%" PRIu64 "-%.200s%s", tree->refusals.count,
                   refusal->name, refusal->appended ? ".appended" : "");
    draft_set_name(&tree->named, kept, &refused_directory, name.text);
    return kept;
}

/* For text that there is no room to copy. */
static void rescue_text(struct tree *tree, const struct refusal *refusal, struct buffer *line)
{
    struct buffer path = {0};
    struct error err;
    if (volume_rescue(tree->volume, refusal->name, refusal->text, &path, &err))
        buffer_printf(line, ", your text is in %s", path.data);
    else
        buffer_printf(line, ", and your text could not be kept: %s", err.message);
    buffer_free(&path);
}

static void log_line(struct tree *tree, struct buffer *line, const struct error *reason)
{
    struct refusal_log *log = &tree->refusals;
    const char *text = buffer_text(line) ? line->data : reason->message;
    notice(&tree->volume->options.notices, "%s", text);
    struct buffer *lines = &log->lines->text;
    if (lines->size > LOG_SIZE_MAX) {
        size_t half = lines->size / 2;
        const char *end = memchr(lines->data + half, '\n', lines->size - half);
        size_t dropped = end ? (size_t)(end + 1 - lines->data) : lines->size;
        lines->size -= dropped;
        memmove(lines->data, lines->data + dropped, lines->size);
    }
    size_t start = lines->size;
    buffer_printf(lines, "heliosfs: %s", text);
    printable_make(lines, start, PRINTABLE_LINE);
    buffer_add_char(lines, '\n');
    lines->failed = false;
    /* A mistyped query is no reason for `status` to fail, but is shown among those that are. */
    log->unreported += reason->code != NAMES_NOTHING || log->unreported > 0;
    log->lines->modified = time_now();
    buffer_free(line);
}

int refusal_record(struct tree *tree, const struct refusal *refusal, struct draft **kept)
{
    const struct error *reason = refusal->reason;
    assert(tree_is_locked(tree));
    tree->refusals.count++;
    if (!refusal->outsider && tree->volume->transaction.serial != 0)
        tree->volume->transaction.refused = true;

    struct buffer line = {0};
    path_print(&line, refusal->directory, refusal->name);
    if (reason->line > 0)
        buffer_printf(&line, ":%" PRIu64, reason->line);
    buffer_printf(&line, ": %s; %s", reason->message,
                  refusal->partly_saved ? "the part that was already saved stays"
                                        : error_outcome(reason));
    struct draft *text = refusal->text.size > 0 ? keep_text(tree, refusal) : NULL;
    if (text) {
        buffer_add_text(&line, ", your text is in ");
        path_print(&line, &refused_directory, text->name.text);
    } else if (refusal->text.size > 0) {
        rescue_text(tree, refusal, &line);
    }
    log_line(tree, &line, reason);
    if (kept)
        *kept = text;
    else
        release(text);
    /* On ESTALE the kernel would make the call again. */
    if (reason->code == ESTALE)
        return EBUSY;
    return reason->code == NAMES_NOTHING ? ENOENT : reason->code;
}

int refuse(struct tree *tree, const struct refusal *refusal, struct draft **kept)
{
    held_refusals_tell(tree);
    return refusal_record(tree, refusal, kept);
}

bool is_outsider(const struct tree *tree, pid_t thread)
{
    struct error ignored;
    return !volume_admits(tree->volume, thread, &ignored);
}

int refuse_entry(struct tree *tree, const struct entry *entry, const struct error *reason)
{
    struct refusal refusal = {.directory = &entry->directory->place,
                              .name = entry->name,
                              .reason = reason,
                              .outsider = is_outsider(tree, entry->thread)};
    return refuse(tree, &refusal, NULL);
}

int refuse_outsider(struct tree *tree, const struct place *directory, const char *name,
                    pid_t thread)
{
    struct error reason;
    if (volume_admits(tree->volume, thread, &reason))
        return 0;
    struct refusal refusal = {
        .directory = directory, .name = name, .reason = &reason, .outsider = true};
    return refuse(tree, &refusal, NULL);
}

int report_failed_read(struct tree *tree, const struct place *place, const struct error *reason)
{
    struct refusal_log *log = &tree->refusals;
    if (reason->code == ENOENT || reason->code == EINTR)
        return reason->code;
    /* The kernel and most tools try again at once. Someone who retypes a query takes longer. */
    double now = seconds_now();
    if (strcmp(log->last_failed_read, reason->message) != 0 ||
        (reason->code == NAMES_NOTHING && now > log->last_failed_at + REPEAT_SECONDS)) {
        memcpy(log->last_failed_read, reason->message, sizeof reason->message);
        log->last_failed_at = now;
        struct buffer line = {0};
        place_print(&line, place);
        buffer_printf(&line, ": %s", reason->message);
        log_line(tree, &line, reason);
    }
    if (reason->code == NAMES_NOTHING)
        return ENOENT;
    return reason->code == ENOMEM || reason->code == ENOSPC || reason->code == EFBIG ? reason->code
                                                                                     : EIO;
}
