/* Names what a file holds besides its graph: comments, ports, and whatever else is no column. */
#include "formats/text/text_format.h"
#include "model/base/lines.h"

struct listing {
    struct buffer *out;
    bool wants_one;
};

static bool list_record(void *context, uint64_t slot, struct record *record, struct error *err)
{
    (void)slot;
    struct listing *listing = context;
    if (!record)
        return true;
    /* Nested records come up by themselves too, so nothing in them counts here. */
    const struct nested_record *nested = (const void *)record->nested.data;
    for (size_t i = 0; i < record->nested.size / sizeof *nested; i++)
        record_use(record, nested[i].part, USE_ALL);
    for (uint32_t extra = WHOLE_TEXT; !(listing->wants_one && listing->out->size > 0) &&
                                      (extra = record_next_extra(record, extra + 1)) != NO_PART;) {
        const struct part *part = part_at(&record->parsed, extra);
        escape_add(listing->out, parsed_range(&record->parsed, part->start, part->end),
                   ESCAPE_PLAIN);
        buffer_add_char(listing->out, '\n');
    }
    return buffer_ok(listing->out, err);
}

static bool list_extras(const struct layout *layout, struct listing *listing, struct error *err)
{
    bool ok = records_visit(layout, SCOPE_GRAPH, 0, NULL, list_record, listing, err);
    for (enum scope scope = 0; layout->extras > 0 && scope < SCOPE_GRAPH; scope++)
        for (size_t block = 0; ok && block < blocks_for(layout_slots(layout, scope)) &&
                               !(listing->wants_one && listing->out->size > 0);
             block++)
            ok = records_visit(layout, scope, block, NULL, list_record, listing, err);
    return ok;
}

bool text_list_extras(const struct container *container, struct buffer *out, struct error *err)
{
    const struct container *opened =
        container->origin ? container->format->open(container->file, NULL, err) : retain(container);
    bool ok = opened && list_extras(text_layout(opened), &(struct listing){out, false}, err);
    release(opened);
    return ok;
}

void text_tell_left_behind(const struct container *container, const struct graph *graph,
                           const struct format *to, const struct notices *notices)
{
    struct buffer first = {0};
    struct error ignored;
    if (to->only_shows || (to == container->format && text_can_splice(container, graph)))
        return;
    if (list_extras(text_layout(container), &(struct listing){&first, true}, &ignored) &&
        first.size > 0)
        notice(notices, "%s: what is no node, edge or attribute is left behind, such as %s",
               container->file->name, QUOTE(first.data, first.size - 1));
    buffer_free(&first);
}
