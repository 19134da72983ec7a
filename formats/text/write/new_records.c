/* A new record is the file's last one with other values, so it has that one's order and layout. */
#include "formats/text/write/splice.h"
#include "model/base/lines.h"
#include "model/base/parallel.h"

#define TASKS_AT_ONCE 16

struct span lead_margin(struct span lead)
{
    const char *start = lead.size > 0 ? memrchr(lead.data, '\n', lead.size) : NULL;
    if (!start)
        return span_of("");
    start -= start > lead.data && start[-1] == '\r';
    struct span margin = span_after(lead, (size_t)(start - lead.data));
    return text_blank(margin) ? margin : span_of("");
}

static struct span margin_of(const struct parsed *parsed, uint32_t part)
{
    return lead_margin(parsed_space_before(parsed, part_at(parsed, part)->start));
}

static uint32_t first_content(const struct parsed *parsed, uint32_t group)
{
    FOR_CHILDREN (child, parsed, group)
        if (part_at(parsed, child)->form == PART_VALUE ||
            part_at(parsed, child)->form == PART_GROUP)
            return child;
    return NO_PART;
}

/* From the margins of a group and of a part in it. */
static void learn_indent(struct style *style, struct span outer, struct span inner)
{
    if (outer.size > 0 && inner.size >= outer.size)
        style->indent = span_after(inner, outer.size);
}

static struct style frame_style(const struct layout *layout)
{
    const struct parsed *frame = &layout->frame;
    struct span inner = part_inner(frame, WHOLE_TEXT);
    uint32_t root = NO_PART;
    FOR_CHILDREN (child, frame, WHOLE_TEXT)
        root = part_at(frame, child)->form == PART_GROUP ? child : root;
    const char *line_end = memchr(inner.data, '\n', inner.size);
    struct style style = {
        span_of(line_end && line_end > inner.data && line_end[-1] == '\r' ? "\r\n" : "\n"),
        span_of("  "), text_has(part_inner(frame, root), '\n'), layout->ascii_only,
        layout->crowded};
    if (first_content(frame, root))
        learn_indent(&style, style.margin, margin_of(frame, first_content(frame, root)));
    return style;
}

static bool find_model(struct splice *splice, enum scope scope, struct error *err)
{
    const struct layout *layout = splice->plan.layout;
    struct buffer *model = &splice->models[scope];
    struct style *style = &splice->styles[scope];
    *style = splice->styles[SCOPE_GRAPH];
    style->multiline &= style->indent.size > 0 && !layout->syntax->notation.commas;
    if (!layout->scopes[scope].has_records) {
        layout->syntax->print_empty_record(layout, scope, model);
        return buffer_ok(model, err);
    }
    struct record_place last = layout_place(layout, scope, layout->scopes[scope].last);
    struct parsed parsed = {0};
    splice->model_leads[scope] = last.lead;
    bool ok =
        file_read_range(layout->text, last.start - last.lead, last.start + last.size, model, err) &&
        layout->syntax->parse(&parsed, span_after(buffer_span(model), last.lead), err);
    uint32_t child = ok ? first_content(&parsed, FIRST_PART) : NO_PART;
    if (child) {
        style->multiline = margin_of(&parsed, child).size > 0;
        learn_indent(style, lead_margin((struct span){model->data, last.lead}),
                     margin_of(&parsed, child));
    }
    parsed_free(&parsed);
    return ok;
}

bool splice_find_models(struct splice *splice, struct error *err)
{
    splice->styles[SCOPE_GRAPH] = frame_style(splice->plan.layout);
    return find_model(splice, SCOPE_NODES, err) && find_model(splice, SCOPE_EDGES, err);
}

struct batch {
    const struct splice *splice;
    enum scope scope;
    struct span space;
    size_t first; /* in the list of new slots */
    struct buffer texts[TASKS_AT_ONCE];
};

struct record_maker {
    struct row_writer writer;
    struct record model;
    struct style style;
    struct patches patches;
};

/* Marks all of the model as unused but its columns' fields. */
static void keep_only_columns(struct record *model)
{
    for (uint32_t part = 0; part < parsed_count(&model->parsed); part++)
        part_at(&model->parsed, part)->use = USE_NONE;
    record_use(model, FIRST_PART, USE_SOME);
    for (size_t i = 0; i < field_count(model); i++)
        if (field_at(model, i)->column != NO_COLUMN)
            record_use(model, field_at(model, i)->part, USE_ALL);
}

static bool add_record(struct record_maker *maker, uint64_t slot, struct buffer *out,
                       struct error *err)
{
    struct edits *edits = &maker->writer.rewrite.edits;
    const struct parsed *model = &maker->model.parsed;
    if (!edits_begin(edits, model, &maker->model.layout->syntax->notation, maker->style, err))
        return false;
    for (uint32_t part = FIRST_PART + 1; part < parsed_count(model); part++)
        if (!part_at(model, part)->use &&
            part_at(model, part_at(model, part)->parent)->use == USE_SOME)
            edits_remove(edits, part);
    maker->patches.list.size = maker->patches.texts.size = 0;
    if (!row_writer_apply(&maker->writer, row_of(slot), &maker->model, true, err) ||
        !edits_render(edits, 0, &maker->patches, err))
        return false;
    uint64_t at = 0;
    for (size_t i = 0; i < patch_count(&maker->patches); i++) {
        const struct patch *patch = patch_at(&maker->patches, i);
        buffer_add(out, model->text.data + at, patch->start - at);
        buffer_add(out, patch_text(&maker->patches, patch).data, patch->size);
        at = patch->end;
    }
    buffer_add(out, model->text.data + at, model->text.size - at);
    return true;
}

static bool print_records(void *context, size_t task, struct error *err)
{
    struct batch *batch = context;
    const struct splice *splice = batch->splice;
    const struct layout *layout = splice->plan.layout;
    const struct buffer *slots = &splice->new_slots[batch->scope];
    struct record_maker maker = {.writer = {splice, batch->scope, .index = SIZE_MAX},
                                 .model.layout = layout,
                                 .style = splice->styles[batch->scope]};
    struct buffer text = batch->texts[task]; /* a copy, so that no cache line is shared */
    maker.style.margin = lead_margin(batch->space);
    text.size = 0;
    bool ok = record_read(
        &maker.model, batch->scope,
        span_after(buffer_span(&splice->models[batch->scope]), splice->model_leads[batch->scope]),
        err);
    if (ok)
        keep_only_columns(&maker.model);
    size_t first = batch->first + task * BLOCK_ROWS;
    for (size_t i = first; ok && i < slot_list_count(slots) && i - first < BLOCK_ROWS; i++) {
        uint64_t slot = slot_list_at(slots, i);
        if (layout->syntax->notation.commas && (i > 0 || splice->follows_record[batch->scope]))
            buffer_add_char(&text, ',');
        buffer_add(&text, batch->space.data, batch->space.size);
        ok = (slot / BLOCK_ROWS == maker.writer.index ||
              row_writer_load(&maker.writer, slot / BLOCK_ROWS, true, err)) &&
             add_record(&maker, slot, &text, err);
    }
    batch->texts[task] = text;
    patches_free(&maker.patches);
    record_free(&maker.model);
    row_writer_free(&maker.writer);
    return ok && buffer_ok(&text, err);
}

bool splice_new_records(const struct splice *splice, enum scope scope, struct span space,
                        struct output *output, struct error *err)
{
    struct batch batch = {splice, scope, space, .first = 0};
    size_t total = slot_list_count(&splice->new_slots[scope]);
    bool ok = true;
    for (; ok && batch.first < total; batch.first += TASKS_AT_ONCE * BLOCK_ROWS) {
        size_t tasks = blocks_for(total - batch.first);
        tasks = tasks < TASKS_AT_ONCE ? tasks : TASKS_AT_ONCE;
        ok = parallel_for(tasks, print_records, &batch, err);
        for (size_t i = 0; ok && i < tasks; i++)
            output_write(output, batch.texts[i].data, batch.texts[i].size);
        ok = ok && output_ok(output, err);
    }
    for (size_t i = 0; i < TASKS_AT_ONCE; i++)
        buffer_free(&batch.texts[i]);
    return ok;
}
