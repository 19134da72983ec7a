/*
 * Threads take turns to read the next piece and find its records, and parse their pieces at the
 * same time. After each batch the results are joined in the order of the file.
 */
#include "formats/text/read/scan.h"

#include "model/base/encoding.h"
#include "model/base/parallel.h"
#include "model/base/progress.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

#define PIECE_SIZE ((size_t)512 << 10)
#define PIECES_EACH 16 /* in a batch, for each thread */

struct cutting {
    struct scan *scan;
    struct piece *pieces;
    pthread_mutex_t lock; /* for what follows, and for the layout's frame and cuts */
    size_t count;
    struct buffer spare_texts; /* struct buffer; fresh memory for each piece would be slower */
    struct cutter cutter;
    uint64_t offset;
    bool over;
};

static bool refuse_size(struct piece *piece, uint64_t offset)
{
    piece->fault = offset;
    return error_set(&piece->error, EIO,
                     "a node or edge, or all that is neither, passes the limit of %d MiB here",
                     (int)(TEXT_RECORD_MAX / MIB));
}

static void note_cut(struct layout *layout, uint64_t size)
{
    struct cut *last = layout->cuts.size > 0
                           ? (struct cut *)(void *)(layout->cuts.data + layout->cuts.size) - 1
                           : NULL;
    if (last && last->at == layout->frame_text.size)
        last->total += size;
    else
        buffer_add(&layout->cuts,
                   &(struct cut){layout->frame_text.size, (last ? last->total : 0) + size},
                   sizeof(struct cut));
}

/* Takes all the steps that are whole in the piece's text. */
static bool take_steps(struct cutting *cutting, struct piece *piece)
{
    struct layout *layout = cutting->scan->layout;
    for (struct span rest = buffer_span(&piece->text); rest.size > 0;) {
        struct step step = layout->syntax->cut(&cutting->cutter, rest);
        piece->fault = cutting->offset + step.lead;
        if (step.fault)
            return error_set(&piece->error, EIO, "%s", step.fault);
        if (step.size == 0)
            break;
        if (step.scope == SCOPE_GRAPH) {
            buffer_add(&layout->frame_text, rest.data, step.size);
        } else {
            struct record_place place = {piece->fault, (uint32_t)(step.size - step.lead),
                                         (uint32_t)step.lead};
            buffer_add(&piece->records, &(struct found_record){place, step.scope},
                       sizeof(struct found_record));
            note_cut(layout, step.size);
        }
        cutting->offset += step.size;
        rest = span_after(rest, step.size);
    }
    return true;
}

/* What is unfinished at the end of the file joins the frame, whose parser says what is wrong. */
static bool cut_piece(struct cutting *cutting, struct piece *piece)
{
    struct layout *layout = cutting->scan->layout;
    uint64_t file_size = layout->text->size;
    piece->offset = cutting->offset;
    for (uint64_t size = PIECE_SIZE; cutting->offset == piece->offset && !cutting->over;
         size *= 2) {
        if (size > TEXT_RECORD_MAX)
            return refuse_size(piece, piece->offset);
        cutting->over = file_size - piece->offset <= size;
        uint64_t end = cutting->over ? file_size : piece->offset + size;
        if (!file_read_range(layout->text, piece->offset, end, &piece->text, &piece->error) ||
            !take_steps(cutting, piece))
            return false;
    }
    if (cutting->over)
        buffer_add(&layout->frame_text, piece->text.data + (cutting->offset - piece->offset),
                   file_size - cutting->offset);
    else
        piece->text.size = cutting->offset - piece->offset;
    if (layout->frame_text.size > TEXT_RECORD_MAX)
        return refuse_size(piece, piece->offset);
    return buffer_ok(&layout->frame_text, &piece->error) &&
           buffer_ok(&layout->cuts, &piece->error) && buffer_ok(&piece->records, &piece->error);
}

static bool read_piece(void *context, size_t index, struct error *err)
{
    (void)index, (void)err;
    struct cutting *cutting = context;
    pthread_mutex_lock(&cutting->lock);
    struct piece *piece = cutting->over ? NULL : &cutting->pieces[cutting->count++];
    if (piece && cutting->spare_texts.size > 0) {
        cutting->spare_texts.size -= sizeof piece->text;
        memcpy(&piece->text, cutting->spare_texts.data + cutting->spare_texts.size,
               sizeof piece->text);
    }
    bool ok = piece && cut_piece(cutting, piece);
    cutting->over |= !ok;
    pthread_mutex_unlock(&cutting->lock);
    if (!ok) {
        if (piece)
            piece->misfit = MISFIT_OTHER;
        return true;
    }
    piece_parse(piece, cutting->scan->layout, &cutting->scan->nodes);
    pthread_mutex_lock(&cutting->lock);
    buffer_add(&cutting->spare_texts, &piece->text, sizeof piece->text);
    if (!cutting->spare_texts.failed)
        piece->text = (struct buffer){0};
    pthread_mutex_unlock(&cutting->lock);
    return true;
}

static bool join_scope(struct layout *layout, enum scope scope, const struct stored_scope *more,
                       uint64_t first_node, struct error *err)
{
    struct stored_scope *stored = &layout->scopes[scope];
    uint64_t first = layout_slots(layout, scope);
    const struct record_place *places = (const void *)more->places.data;
    if (first + more->places.size / sizeof *places > CATEGORIES_MAX)
        return error_set(err, EIO, "there are more %s than the limit of %zu", scope_name(scope),
                         CATEGORIES_MAX);
    buffer_add(&stored->places, places, more->places.size);
    for (size_t i = 0; i < more->enclosing.size / sizeof(uint32_t); i++) {
        uint32_t node = load_u32(more->enclosing.data + i * sizeof node);
        if (node != NOT_NESTED)
            scope_set_enclosing(stored, first + i, (uint32_t)(first_node + node));
    }
    if (more->has_records) {
        stored->first = stored->has_records ? stored->first : first + more->first;
        stored->last = first + more->last;
        stored->has_records = true;
    }
    for (int32_t i = 0, code; i < key_count(more); i++) {
        if (!key_intern(stored, key_name(more, i), &code, err))
            return false;
        key_merge(key_at(stored, code), key_at(more, i));
    }
    return buffer_ok(&stored->places, err) && buffer_ok(&stored->enclosing, err);
}

static bool join_node_ids(struct scan *scan, struct span list, struct error *err)
{
    while (list.size > 0) {
        struct span name = name_list_next(&list);
        size_t slot = node_names_count(&scan->nodes);
        uint32_t code;
        if (!node_names_add(&scan->nodes, name, &code, err))
            return false;
        if (code == slot)
            continue;
        error_set(err, EIO, "the node on line %ju has the id %s too; give each its own",
                  (uintmax_t)layout_line(scan->layout,
                                         layout_place(scan->layout, SCOPE_NODES, code).start),
                  scan_quote_id(name).text);
        return layout_blame(scan->layout, layout_place(scan->layout, SCOPE_NODES, slot).start, err);
    }
    return true;
}

static bool join_piece(struct scan *scan, const struct piece *piece, struct error *err)
{
    struct layout *layout = scan->layout;
    uint64_t first_node = layout_slots(layout, SCOPE_NODES);
    if (piece->misfit != MISFIT_NONE) {
        bool first = first_node == 0 && piece->node_ids.size == 0;
        scan->misfit = piece->misfit == MISFIT_NO_IDS && first ? MISFIT_NO_IDS : MISFIT_OTHER;
        *err = piece->error;
        return layout_blame(layout, piece->fault, err);
    }
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        if (!join_scope(layout, scope, &piece->scopes[scope], first_node, err))
            return layout_blame(layout, piece->offset, err);
    buffer_add(&layout->ends, piece->ends.data, piece->ends.size);
    buffer_add(&scan->unresolved, piece->unresolved.data, piece->unresolved.size);
    buffer_add(&scan->edge_hashes, piece->edge_hashes.data, piece->edge_hashes.size);
    layout->extras += piece->extras;
    layout->has_utf8 |= piece->has_utf8;
    return buffer_ok(&layout->ends, err) && buffer_ok(&scan->unresolved, err) &&
           buffer_ok(&scan->edge_hashes, err) &&
           join_node_ids(scan, buffer_span(&piece->node_ids), err);
}

static bool scan_records(struct scan *scan, struct error *err)
{
    size_t batch = scan->layout->text->size > PIECE_SIZE ? PIECES_EACH * parallel_width() : 1;
    struct cutting cutting = {scan, array_new(batch, sizeof(struct piece), err),
                              .lock = PTHREAD_MUTEX_INITIALIZER};
    bool ok = cutting.pieces;
    while (ok && !cutting.over) {
        uint64_t before = cutting.offset;
        cutting.count = 0;
        ok = parallel_for(batch, read_piece, &cutting, err);
        for (size_t i = 0; i < cutting.count; i++) {
            ok = ok && join_piece(scan, &cutting.pieces[i], err);
            piece_free(&cutting.pieces[i]);
        }
        progress_advance(cutting.offset - before);
    }
    scan->layout->crowded = cutting.cutter.crowded;
    for (size_t i = 0; i < cutting.spare_texts.size / sizeof(struct buffer); i++)
        buffer_free((struct buffer *)(void *)cutting.spare_texts.data + i);
    buffer_free(&cutting.spare_texts);
    pthread_mutex_destroy(&cutting.lock);
    free(cutting.pieces);
    return ok;
}

static bool scan_frame(struct layout *layout, struct error *err)
{
    struct stored_scope *stored = &layout->scopes[SCOPE_GRAPH];
    struct record record = {.layout = layout, .parsed.whole_file = true};
    bool ok = layout->syntax->parse(&record.parsed, buffer_span(&layout->frame_text), err) &&
              record_list(&record, SCOPE_GRAPH, WHOLE_TEXT, err) &&
              fields_note(&record, stored, 0, err);
    if (!ok)
        layout_blame(layout, layout_file_offset(layout, record.parsed.fault, true), err);
    for (int32_t code = 0; code < key_count(stored); code++)
        for (uint64_t *first = key_at(stored, code)->first, shape = 0; shape < SHAPE_COUNT; shape++)
            first[shape] = layout_file_offset(layout, first[shape], true);
    layout->frame = record.parsed;
    record.parsed = (struct parsed){0};
    record_free(&record);
    return ok;
}

bool scan_file(struct scan *scan, struct error *err)
{
    scan->misfit = MISFIT_OTHER;
    progress_begin("reading", scan->layout->text->size);
    bool ok = scan_records(scan, err) && scan_frame(scan->layout, err) &&
              scan_resolve_ends(scan, err) && scan_judge_edge_ids(scan, err);
    progress_end();
    if (ok)
        scan->misfit = MISFIT_NONE;
    return ok;
}

void scan_discard(struct scan *scan)
{
    release(scan->layout);
    release(scan->nodes.others);
    buffer_free(&scan->unresolved);
    buffer_free(&scan->edge_hashes);
    *scan = (struct scan){0};
}
