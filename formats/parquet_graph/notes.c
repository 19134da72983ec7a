#include "formats/parquet_graph/notes.h"

#include <stdlib.h>

#define DIRECTED_KEY "directed"
#define ATTRIBUTE_PREFIX "graph/attrs/"

static bool add_note(struct notes *notes, const struct written_field *field, struct error *err)
{
    struct block *block = column_block(field->column, 0, err);
    if (!block)
        return false;
    struct value value = {block, 0, field->column->dictionary};
    struct buffer *texts = &notes->texts[2 * notes->count];
    struct buffer scratch = {0};
    if (!value_is_missing(value)) {
        struct span text = value_text(value, &scratch);
        buffer_printf(&texts[0], ATTRIBUTE_PREFIX "%s", field->name);
        buffer_add(&texts[1], text.data, text.size);
        notes->list[notes->count++] =
            (struct parquet_note){buffer_span(&texts[0]), buffer_span(&texts[1])};
    }
    bool ok = buffer_ok(&scratch, err) && buffer_ok(&texts[0], err) && buffer_ok(&texts[1], err);
    buffer_free(&scratch);
    release(block);
    return ok;
}

bool notes_make(struct notes *notes, const struct graph *graph, const struct naming *naming,
                struct error *err)
{
    struct fields fields;
    bool ok = fields_load(&fields, graph, SCOPE_GRAPH, naming, err);
    notes->list = calloc(fields.count + 1, sizeof *notes->list);
    notes->texts = calloc(fields.count + 1, 2 * sizeof *notes->texts);
    ok = ok && ((notes->list && notes->texts) || error_memory(err));
    if (ok)
        notes->list[notes->count++] = (struct parquet_note){
            span_of(DIRECTED_KEY), span_of(graph->directed ? "true" : "false")};
    for (size_t i = 0; ok && i < fields.count; i++)
        ok = add_note(notes, &fields.list[i], err);
    fields_free(&fields);
    return ok;
}

void notes_free(struct notes *notes)
{
    for (size_t i = 0; notes->texts && i < 2 * notes->count; i++)
        buffer_free(&notes->texts[i]);
    free(notes->texts);
    free(notes->list);
}

bool notes_own_key(struct span key)
{
    return span_equal(key, span_of(DIRECTED_KEY)) || span_starts_with(key, ATTRIBUTE_PREFIX);
}

bool notes_are_in(const struct parquet_table *table)
{
    struct parquet_note note;
    for (size_t i = 0; parquet_note_at(table, i, &note); i++)
        if (notes_own_key(note.key))
            return true;
    return false;
}

static bool read_attribute(struct graph *graph, struct parquet_note note, struct error *err)
{
    struct span spelled = span_after(note.key, strlen(ATTRIBUTE_PREFIX));
    char *name = strndup(spelled.data, spelled.size);
    struct cell value = {note.value.data, note.value.size, false};
    struct column *column =
        name || error_memory(err) ? column_filled(IDS_TYPE, 1, value, err) : NULL;
    bool ok =
        name && column && (!name[0] || graph_set_attribute(graph, SCOPE_GRAPH, name, column, err));
    release(column);
    free(name);
    return ok;
}

bool notes_read(const struct parquet_table *table, struct graph *graph, struct error *err)
{
    struct parquet_note note;
    for (size_t i = 0; parquet_note_at(table, i, &note); i++) {
        if (span_equal(note.key, span_of(DIRECTED_KEY)))
            graph->directed = !span_equal(note.value, span_of("false"));
        else if (notes_own_key(note.key) && !read_attribute(graph, note, err))
            return false;
    }
    return true;
}
