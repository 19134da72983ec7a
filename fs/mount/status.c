#include "fs/mount/status.h"

#include "model/base/printable.h"
#include "model/values/value_print.h"

#include <inttypes.h>
#include <unistd.h>

static void print_status(const struct tree *tree, struct buffer *out)
{
    const struct volume *volume = tree->volume;
    buffer_add_text(out, "source: ");
    value_print_escaped(out, span_of(source_path(volume->source)));
    buffer_printf(out, "\nformat: %s\nmode: %s\npid: %d\n", volume->basis->format->name,
                  source_writable(volume->source) ? "read-write" : "read-only", getpid());
    buffer_printf(out, "saves: %" PRIu64 "\nrefused: %" PRIu64 "\nundo: %zu\n", volume->saves,
                  tree->refusals.count, volume->history.undoable);
    if (volume->history.redoable > 0)
        buffer_printf(out, "redo: %zu\n", volume->history.redoable);
    if (volume->transaction.serial != 0)
        buffer_printf(out, "transaction: process %d\n", volume->transaction.owner);
    if (volume->unreadable.code != 0) {
        size_t start = out->size;
        buffer_printf(out, "unreadable: %s", volume->unreadable.message);
        printable_make(out, start, PRINTABLE_LINE);
        buffer_add_char(out, '\n');
    }
    for (const struct draft *draft = TAILQ_FIRST(&tree->named.by_age); draft;
         draft = TAILQ_NEXT(draft, named_link)) {
        if (draft->directory.kind == PLACE_REFUSED)
            continue;
        buffer_add_text(out, draft->edits ? "incomplete: " : "scratch: ");
        path_print(out, &draft->directory, draft->name.text);
        buffer_add_char(out, '\n');
    }
}

struct content *status_render(struct tree *tree, const struct place *place, struct error *err)
{
    struct buffer text = {0};
    if (place->kind == PLACE_STATUS)
        print_status(tree, &text);
    else
        history_print(&tree->volume->history, &text);
    printable_make(&text, 0, PRINTABLE_LINES);
    return content_of_text(&text, err);
}
