#include "model/values/id_print.h"

#include "model/base/number.h"

static void print_number(struct buffer *out, uint64_t slot, char separator)
{
    char *room = buffer_room(out, NUMBER_TEXT_MAX + 1);
    if (!room)
        return;
    char *end = slot == NO_ENDPOINT ? stpcpy(room, MISSING_TEXT) : number_print_u64(room, slot);
    *end++ = separator;
    out->size += (size_t)(end - room);
}

static bool is_all_spaces(struct span text)
{
    while (text.size > 0 && text.data[0] == ' ')
        text = span_after(text, 1);
    return text.size == 0;
}

static void print_string(struct buffer *out, struct id_printer *printer, uint64_t slot,
                         unsigned place, char separator)
{
    struct cell id = {.missing = true};
    printer->failed = printer->failed || !id_reader_get(&printer->reader, slot, &id, printer->err);
    struct span text = id_span(id);
    if (text.size == 0) {
        buffer_add_text(out, id.missing ? MISSING_TEXT : EMPTY_ID_TEXT);
    } else if (is_all_spaces(text)) {
        buffer_add_text(out, "\\x20");
        buffer_add(out, text.data, text.size - 1);
    } else {
        escape_add(out, text, place);
    }
    buffer_add_char(out, separator);
}

void id_print(struct buffer *out, struct id_printer *printer, uint64_t slot, char separator)
{
    if (printer->reader.ids)
        print_string(out, printer, slot, printer->place, separator);
    else
        print_number(out, slot, separator);
}

void id_print_member(struct buffer *out, struct id_printer *printer, uint64_t slot, char separator)
{
    if (printer->reader.ids)
        print_string(out, printer, slot, printer->place | ESCAPE_IN_LIST, separator);
    else
        print_number(out, slot, separator);
}

void id_print_end(struct buffer *out, struct id_printer *printer, uint64_t end, char separator)
{
    if (!end_is_hyper(end)) {
        id_print_member(out, printer, end, separator);
        return;
    }
    struct end_nodes nodes = end_nodes(printer->hyper_ends, end);
    for (size_t i = 0; i < nodes.count; i++)
        id_print_member(out, printer, end_node(nodes, i),
                        (char)(i + 1 < nodes.count ? LIST_SEPARATOR : separator));
}

bool id_printer_finish(struct id_printer *printer)
{
    id_reader_free(&printer->reader);
    return !printer->failed;
}

static struct excerpt excerpt_of_nodes(const struct column *ids, struct end_nodes nodes)
{
    struct excerpt excerpt = {MISSING_TEXT};
    if (nodes.count == 0)
        return excerpt;
    if (!ids) {
        *number_print_u64(excerpt.text, end_node(nodes, 0)) = '\0';
        return excerpt;
    }
    struct id_reader reader = {.ids = ids};
    struct buffer text = {0};
    struct error ignored;
    struct cell id;
    for (size_t i = 0; i < nodes.count && id_reader_get(&reader, end_node(nodes, i), &id, &ignored);
         i++) {
        buffer_add_text(&text, i > 0 ? ";" : "");
        buffer_add(&text, id.data, id.size);
    }
    excerpt = excerpt_of(text.data ? text.data : "", text.size);
    buffer_free(&text);
    id_reader_free(&reader);
    return excerpt;
}

struct excerpt id_excerpt(const struct elements *elements, uint64_t slot)
{
    return excerpt_of_nodes(elements->ids, end_nodes(NULL, slot));
}

struct excerpt id_excerpt_of_end(const struct graph *graph, uint64_t end)
{
    return excerpt_of_nodes(graph->scopes[SCOPE_NODES].ids, end_nodes(graph->hyper_ends, end));
}
