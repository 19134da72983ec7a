/* No cell is empty or holds a space, since `column -t` would shift the rest of its line. */
#include "model/query/summary.h"

#include "model/base/encoding.h"
#include "model/base/escape.h"
#include "model/base/printable.h"
#include "model/graph/rows.h"
#include "model/query/statistics.h"
#include "model/values/id_print.h"
#include "model/values/name.h"
#include "model/values/value_print.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define SHOWN_CHARACTERS_MAX 24
#define MEAN_DIGITS 6

/* Those that `column` splits at in a UTF-8 locale. */
static bool is_space(struct span character)
{
    uint32_t point = character.size > 1 ? utf8_code_point(character.data, character.size)
                                        : (unsigned char)character.data[0];
    return point == ' ' || point == 0x85 || point == 0x1680 || point == 0x205f || point == 0x3000 ||
           (point >= 0x2000 && point <= 0x200a) || point == 0x2028 || point == 0x2029;
}

static struct span first_character(struct span text)
{
    size_t length = text.data[0] & 0x80 ? utf8_sequence(text.data, text.size) : 1;
    return (struct span){text.data, length > 0 ? length : 1};
}

static void print_bytes(struct buffer *out, const char *prefix, struct span bytes)
{
    for (size_t i = 0; i < bytes.size; i++)
        buffer_printf(out, "%s%02X", prefix, (unsigned char)bytes.data[i]);
}

static void print_name(struct buffer *out, const char *name)
{
    struct spelling spelling = name_spell(name);
    for (struct span rest = span_of(spelling.text); rest.size > 0;) {
        struct span character = first_character(rest);
        if (is_space(character) || (rest.data == spelling.text && rest.data[0] == '"'))
            print_bytes(out, "%", character);
        else
            buffer_add(out, character.data, character.size);
        rest = span_after(rest, character.size);
    }
}

static void print_text(struct buffer *out, struct span text, unsigned place)
{
    if (text.size == 0)
        buffer_add_text(out, EMPTY_ID_TEXT);
    size_t start = out->size;
    for (size_t shown = 0; text.size > 0 && shown < SHOWN_CHARACTERS_MAX; shown++) {
        struct span character = first_character(text);
        if (is_space(character))
            print_bytes(out, "\\x", character);
        else
            escape_add(out, character, shown == 0 ? place | ESCAPE_CELL_START : place);
        text = span_after(text, character.size);
    }
    if (text.size > 0)
        buffer_add_text(out, "...");
    printable_make(out, start, PRINTABLE_LINE);
}

static void print_code(struct buffer *out, const struct dictionary *dictionary, int32_t code,
                       unsigned place)
{
    struct span label;
    if (dictionary_label(dictionary, code, &label))
        print_text(out, label, place);
    else
        buffer_printf(out, "%s%" PRId32, dictionary_count(dictionary) > 0 ? CODE_PREFIX : "", code);
}

static bool print_value(struct buffer *out, struct row_reader *reader, struct key_count value,
                        unsigned place, struct error *err)
{
    struct type type = reader->column->type;
    if (value.count == 0) {
        buffer_add_text(out, MISSING_TEXT);
        return true;
    }
    if (kind_has_labels(type.kind)) {
        print_code(out, reader->column->dictionary, (int32_t)value.key, place);
        return true;
    }
    const struct block *block = row_reader_at(reader, value.place / type.dimension, err);
    if (!block)
        return false;
    struct cell cell = block_cell(block, value.place % ((uint64_t)BLOCK_ROWS * type.dimension));
    if (kind_is_number_or_bool(type.kind))
        value_print_scalar(out, type.kind, cell.data);
    else
        print_text(out, (struct span){cell.data, cell.size}, place);
    return true;
}

/* A large mean keeps all its whole digits, as a time or an id needs them. */
static void print_mean(struct buffer *out, const struct statistics *statistics)
{
    if (statistics->numbers == 0) {
        buffer_add_text(out, MISSING_TEXT);
        return;
    }
    double mean = (double)(statistics->sum / statistics->numbers);
    char rounded[32];
    snprintf(rounded, sizeof rounded, "%.*g", MEAN_DIGITS, mean);
    mean = fabs(mean) >= 1e6 && fabs(mean) < 1e21 ? round(mean) : strtod(rounded, NULL);
    value_print_scalar(out, KIND_F64, &mean);
}

static bool print_statistics(struct buffer *out, struct row_reader *reader,
                             const struct statistics *statistics, struct error *err)
{
    buffer_printf(out, "\t%s\t%" PRIu64 "\t", type_name(reader->column->type).text,
                  statistics->missing);
    if (!print_value(out, reader, statistics->least, ESCAPE_PLAIN, err))
        return false;
    buffer_add_char(out, '\t');
    if (!print_value(out, reader, statistics->greatest, ESCAPE_PLAIN, err))
        return false;
    buffer_add_char(out, '\t');
    print_mean(out, statistics);
    for (size_t i = 0; i < statistics->commonest_count; i++) {
        buffer_add_char(out, i == 0 ? '\t' : LIST_SEPARATOR);
        if (!print_value(out, reader, statistics->commonest[i], ESCAPE_IN_LIST, err))
            return false;
        buffer_printf(out, ":%" PRIu64, statistics->commonest[i].count);
    }
    buffer_add_text(out, statistics->commonest_count == 0 ? "\t" MISSING_TEXT "\n" : "\n");
    return true;
}

bool summary_print(struct buffer *out, const struct graph *graph, enum scope scope,
                   struct error *err)
{
    const struct elements *elements = &graph->scopes[scope];
    buffer_add_text(out, "attribute\ttype\tmissing\tleast\tgreatest\tmean\tcommonest\n");
    size_t *order = elements->attribute_count > 0 ? name_schema_order(elements, err) : NULL;
    bool ok = order || elements->attribute_count == 0;
    for (size_t i = 0; ok && i < elements->attribute_count; i++) {
        const struct attribute *attribute = &elements->attributes[order[i]];
        struct row_reader reader = {.column = attribute->column};
        struct statistics statistics;
        print_name(out, attribute->name);
        ok = statistics_of(attribute->column, elements->present, &statistics, err) &&
             print_statistics(out, &reader, &statistics, err);
        row_reader_free(&reader);
    }
    free(order);
    return ok && buffer_ok(out, err);
}
