#include "formats/text/write/splice.h"

#include "model/base/lines.h"

#include <assert.h>
#include <stdlib.h>

/* A shorter stretch between patches is copied through memory, to save system calls. */
#define COPY_MIN ((uint64_t)64 << 10)

static bool find_relabelled(struct splice *splice, struct error *err)
{
    const struct plan *plan = &splice->plan;
    const struct elements *nodes = &plan->after->scopes[SCOPE_NODES];
    if (!plan->layout->dialect->ends_are_positions) {
        if (plan->renamed.size > 0 && !(splice->relabelled = array_new(nodes->slots, 1, err)))
            return false;
        for (size_t i = 0; i < slot_list_count(&plan->renamed); i++)
            splice->relabelled[slot_list_at(&plan->renamed, i)] = 1;
        return true;
    }
    if (nodes->count == nodes->slots)
        return true;
    if (!(splice->positions = array_new(nodes->slots, sizeof(uint32_t), err)) ||
        !(splice->relabelled = rows_flatten(nodes->present, 0, err)))
        return false;
    for (uint32_t slot = 0, position = 0; slot < nodes->slots; slot++) {
        splice->positions[slot] = position;
        position += splice->relabelled[slot] != 0;
        splice->relabelled[slot] = (char)(splice->positions[slot] != slot);
    }
    return true;
}

static bool edits_nodes(const struct plan *plan)
{
    FOR_ATTRIBUTES (target, plan, SCOPE_NODES)
        if (target->column != target->old || !target_stays(target))
            return true;
    return plan->renamed.size > 0 || plan->rewired.size > 0 ||
           plan->scopes[SCOPE_EDGES].turnover.removed.size > 0;
}

/* Nodes that only edges name get records too, once they might have values or lose those edges. */
static bool list_new_slots(struct splice *splice, enum scope scope, struct error *err)
{
    const struct plan *plan = &splice->plan;
    const struct turnover *turnover = &plan->scopes[scope].turnover;
    struct buffer *slots = &splice->new_slots[scope];
    uint64_t end = layout_slots(plan->layout, scope);
    if (scope == SCOPE_NODES && plan->layout->implied > 0 && edits_nodes(plan))
        for (uint64_t slot = end - plan->layout->implied; slot < end; slot++)
            if (!slot_list_has(&turnover->removed, slot))
                slot_list_add(slots, slot);
    buffer_add(slots, turnover->added.data, turnover->added.size);
    return buffer_ok(slots, err);
}

static void place_new_records(struct splice *splice, enum scope scope, struct edits *frame,
                              struct patches *patches)
{
    const struct layout *layout = splice->plan.layout;
    const struct notation *notation = &layout->syntax->notation;
    enum scope beside = scope;
    if (splice->new_slots[scope].size == 0)
        return;
    if (!layout->scopes[scope].has_records && layout->syntax->shares_list)
        beside = scope == SCOPE_NODES ? SCOPE_EDGES : SCOPE_NODES;
    const struct stored_scope *stored = &layout->scopes[beside];
    if (!stored->has_records) {
        edits_append_records(frame, layout->syntax->list_for(frame, scope), scope);
        return;
    }
    struct record_place place =
        layout_place(layout, beside, beside > scope ? stored->first : stored->last);
    uint64_t at = beside > scope ? place.start - place.lead : place.start + place.size;
    struct span space = {splice->models[beside].data, splice->model_leads[beside]};
    if (text_has(space, ','))
        text_cut(&space, ',');
    else if (space.size == 0 && notation->commas && /* a list's only record shows no spacing */
             memmem(splice->models[beside].data, splice->models[beside].size, "\": ", 3))
        space = span_of(" ");
    if (lead_margin(space).size > 0)
        space = lead_margin(space);
    if (space.size == 0 && !notation->tags && !notation->commas)
        space = span_of(" ");
    patches_add(patches, (struct patch){at, at, .records = 1 + scope}, space);
}

/* A patch of the frame may span records that were cut from it, which must stay. */
static void add_frame_patch(const struct layout *layout, struct patch patch, struct span text,
                            struct patches *patches)
{
    uint64_t end = patch.end;
    do {
        uint64_t start = patch.start;
        uint64_t offset = layout_file_offset(layout, start, start < end);
        uint64_t stop = start;
        while (stop < end &&
               (stop == start || layout_file_offset(layout, stop, true) == offset + (stop - start)))
            stop++;
        patches_add(patches,
                    (struct patch){offset, offset + (stop - start), .records = patch.records},
                    text);
        text.size = 0;
        patch.start = stop;
    } while (patch.start < end);
}

/* `places` gets the patches for new records that go beside old ones. */
static bool patch_frame(struct splice *splice, struct patches *patches, struct patches *places,
                        struct error *err)
{
    const struct layout *layout = splice->plan.layout;
    struct record frame = {.layout = layout};
    struct row_writer writer = {splice, .scope = SCOPE_GRAPH};
    struct edits *edits = &writer.rewrite.edits;
    struct patches own = {0};
    bool ok = record_read(&frame, SCOPE_GRAPH, buffer_span(&layout->frame_text), err) &&
              edits_begin(edits, &frame.parsed, &layout->syntax->notation,
                          splice->styles[SCOPE_GRAPH], err) &&
              layout->syntax->declare(&splice->plan, edits, err) &&
              plan_check_keys(&splice->plan, err) && row_writer_load(&writer, 0, false, err) &&
              row_writer_apply(&writer, 0, &frame, false, err);
    for (enum scope scope = 0; ok && scope < SCOPE_GRAPH; scope++)
        if ((ok = list_new_slots(splice, scope, err)))
            place_new_records(splice, scope, edits, places);
    ok = ok && edits_render(edits, 0, &own, err) && patches_ok(places, err);
    for (size_t i = 0; ok && i < patch_count(&own); i++)
        add_frame_patch(layout, *patch_at(&own, i), patch_text(&own, patch_at(&own, i)), patches);
    patches_free(&own);
    row_writer_free(&writer);
    record_free(&frame);
    return ok;
}

static int by_place(const void *a, const void *b)
{
    const struct patch *left = a;
    const struct patch *right = b;
    if (left->start != right->start)
        return left->start < right->start ? -1 : 1;
    if ((left->end > left->start) != (right->end > right->start))
        return left->end > left->start ? 1 : -1;
    return (left->order > right->order) - (left->order < right->order);
}

struct copier {
    const struct file *text;
    struct output *output;
    uint64_t at;
    struct buffer window;
    uint64_t window_start;
};

static bool copy_until(struct copier *copier, uint64_t end, struct error *err)
{
    uint64_t start = copier->at;
    if (end - start >= COPY_MIN || end == start) {
        output_copy(copier->output, copier->text, start, end - start);
        return true;
    }
    if (end > copier->window_start + copier->window.size) {
        uint64_t left = copier->text->size - start;
        copier->window_start = start;
        if (!file_read_range(copier->text, start,
                             start + (left < 4 * COPY_MIN ? left : 4 * COPY_MIN), &copier->window,
                             err))
            return false;
    }
    output_write(copier->output, copier->window.data + (start - copier->window_start), end - start);
    return true;
}

static bool write_patched(const struct splice *splice, struct patches *patches,
                          struct output *output, struct error *err)
{
    struct copier copier = {splice->plan.layout->text, output, .at = 0};
    size_t count = patch_count(patches);
    bool ok = patches_ok(patches, err);
    if (ok && count > 1)
        qsort(patches->list.data, count, sizeof(struct patch), by_place);
    for (size_t i = 0; ok && i < count; i++) {
        const struct patch *patch = patch_at(patches, i);
        if (patch->start < copier.at) {
            assert(patch->end <= copier.at); /* invariant 1 */
            continue;
        }
        ok = copy_until(&copier, patch->start, err);
        copier.at = patch->end;
        if (patch->records)
            ok = ok && splice_new_records(splice, patch->records - 1, patch_text(patches, patch),
                                          output, err);
        else
            output_write(output, patch_text(patches, patch).data, patch->size);
    }
    ok = ok && copy_until(&copier, copier.text->size, err);
    buffer_free(&copier.window);
    return ok;
}

bool splice_graph(const struct layout *layout, const struct graph *before,
                  const struct graph *after, struct output *output, struct error *err)
{
    struct splice splice = {0};
    struct patches patches = {0};
    struct patches places = {0};
    bool ok = plan_make(&splice.plan, layout, before, after, err) &&
              find_relabelled(&splice, err) && splice_find_models(&splice, err) &&
              patch_frame(&splice, &patches, &places, err) &&
              splice_old_records(&splice, SCOPE_NODES, &patches, err) &&
              splice_old_records(&splice, SCOPE_EDGES, &patches, err);
    /* These come last, as a record that was one tag may get its content and end tag there too. */
    for (size_t i = 0; ok && i < patch_count(&places); i++)
        patches_add(&patches, *patch_at(&places, i), patch_text(&places, patch_at(&places, i)));
    ok = ok && write_patched(&splice, &patches, output, err);
    patches_free(&places);
    patches_free(&patches);
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        buffer_free(&splice.models[scope]);
        buffer_free(&splice.new_slots[scope]);
    }
    free(splice.relabelled);
    free(splice.positions);
    plan_free(&splice.plan);
    return ok;
}
