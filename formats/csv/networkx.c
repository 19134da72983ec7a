/* What networkx's write_edgelist writes: two ends and a Python dict, as in 0 1 {'weight': 4}. */
#include "formats/csv/read.h"

#include "model/base/encoding.h"
#include "model/base/lines.h"
#include "model/graph/dictionary.h"

#include <errno.h>
#include <stdlib.h>

#define KEY_COLUMNS 2

struct dict_column {
    struct span value; /* in the current line, as Python wrote it; NULL data if there is none */
    bool is_text;      /* some value had quotes */
};

struct reading {
    struct dictionary *keys; /* each code is an index in `columns` */
    struct buffer columns;
    size_t used; /* the current line has no value from this column on */
    struct buffer scratch;
    struct row_maker rows;
};

/* Values as Python's repr writes them */

static bool is_quote(char c)
{
    return c == '\'' || c == '"';
}

/* The index of the quote that closes the one at `open`, or at least the size. */
static size_t string_end(struct span text, size_t open)
{
    size_t at = open + 1;
    while (at < text.size && text.data[at] != text.data[open])
        at += text.data[at] == '\\' ? 2 : 1;
    return at;
}

/*
 * Takes a value off `rest`, up to a `separator` outside quotes and brackets, or to the end. False
 * if there is no value, or if its quotes or brackets do not close.
 */
static bool python_cut(struct span *rest, char separator, struct span *value)
{
    size_t depth = 0;
    size_t at = 0;
    for (; at < rest->size && (depth > 0 || rest->data[at] != separator); at++) {
        char c = rest->data[at];
        if (is_quote(c) && (at = string_end(*rest, at)) >= rest->size)
            return false;
        depth += c == '(' || c == '[' || c == '{';
        if ((c == ')' || c == ']' || c == '}') && depth-- == 0)
            return false;
    }
    *value = text_trim((struct span){rest->data, at});
    *rest = span_after(*rest, at + (at < rest->size));
    return depth == 0 && value->size > 0;
}

/* `text` follows a backslash. Returns how many of its bytes the escape has, or 0 if it is none. */
static size_t add_escape(struct buffer *out, struct span text)
{
    static const char letters[] = "\\'\"ntr";
    static const char bytes[] = "\\'\"\n\t\r";
    const char *letter = memchr(letters, text.data[0], sizeof letters - 1);
    if (letter) {
        buffer_add_char(out, bytes[letter - letters]);
        return 1;
    }
    size_t size = text.data[0] == 'x' ? 3 : text.data[0] == 'u' ? 5 : text.data[0] == 'U' ? 9 : 0;
    uint32_t point = 0;
    for (size_t at = 1; at < size; at += 2) {
        int pair = hex_pair(text.data + at, text.size - at);
        if (pair < 0)
            return 0;
        point = point << 8 | (uint32_t)pair;
    }
    if (size == 0 || !is_code_point(point))
        return 0;
    utf8_add(out, point);
    return size;
}

/* numpy 2 writes np.float64(0.5) and np.True_. */
static struct span without_numpy(struct span value)
{
    if (span_equal(value, span_of("np.True_")) || span_equal(value, span_of("np.False_")))
        return (struct span){value.data + strlen("np."), value.size - strlen("np._")};
    static const char *const scalars[] = {"np.float", "np.int", "np.uint", "np.str_"};
    for (size_t i = 0; i < COUNT_OF(scalars); i++) {
        if (span_starts_with(value, scalars[i]) && text_has(value, '(') &&
            value.data[value.size - 1] == ')') {
            value.size--;
            text_cut(&value, '(');
            break;
        }
    }
    return value;
}

/*
 * A string without its quotes and escapes, a numpy scalar without its type, and anything else as
 * it is. `text` may be in `storage`. Returns whether the value is a string.
 */
static bool python_value_text(struct span value, struct buffer *storage, struct span *text)
{
    *text = value = without_numpy(value);
    if (value.size > 1 && value.data[0] == 'u' && is_quote(value.data[1]))
        value = span_after(value, 1); /* Python 2 */
    if (value.size < 2 || !is_quote(value.data[0]) || string_end(value, 0) != value.size - 1)
        return false;
    storage->size = 0;
    for (struct span rest = {value.data + 1, value.size - 2}; rest.size > 0;) {
        char c = rest.data[0];
        rest = span_after(rest, 1);
        size_t taken = c == '\\' && rest.size > 0 ? add_escape(storage, rest) : 0;
        if (taken == 0)
            buffer_add_char(storage, c);
        rest = span_after(rest, taken);
    }
    *text = buffer_span(storage);
    return true;
}

/* The dict is the first that starts after a delimiter. Sets `ends` to what precedes that. */
static bool split_line(struct span line, struct span *ends, char *delimiter, struct span *items)
{
    line = text_trim(line);
    for (size_t at = 1; at + 1 < line.size && line.data[line.size - 1] == '}'; at++) {
        *delimiter = line.data[at - 1];
        if (line.data[at] == '{' && strchr(" \t,;|", *delimiter) &&
            (line.data[at + 1] == '\'' || at + 2 == line.size || is_digit(line.data[at + 1]) ||
             line.data[at + 1] == '"')) {
            *ends = (struct span){line.data, at - 1};
            *items = (struct span){line.data + at + 1, line.size - at - 2};
            return text_has(*ends, *delimiter);
        }
    }
    return false;
}

static bool is_comment(struct span line)
{
    return line_has_comment_mark(line) &&
           (line_is_spaced_comment(line) || line.data[text_trim(line).size - 1] != '}');
}

bool networkx_probe(struct lines lines)
{
    struct span line = span_of("");
    while (lines_next_filled(&lines, &line) && is_comment(line))
        continue;
    struct span ends;
    struct span items;
    char delimiter;
    /* With any other delimiter, these are columns of a table, and JSON has double quotes. */
    return split_line(line, &ends, &delimiter, &items) &&
           (delimiter == ' ' ||
            (text_count(ends, delimiter) == 1 && !span_starts_with(items, "\"")));
}

static struct dict_column *column_at(const struct reading *reading, size_t index)
{
    return (struct dict_column *)(void *)reading->columns.data + index;
}

static bool refuse_item(struct span text, struct error *err)
{
    return error_set(err, EINVAL, "%s is not as Python writes a dict; write {'name': value, ...}",
                     QUOTE(text.data, text.size));
}

static bool read_item(struct reading *reading, struct span *items, struct error *err)
{
    struct span whole = *items;
    struct span key;
    struct span value;
    if (!python_cut(items, ':', &key) || !python_cut(items, ',', &value))
        return refuse_item(whole, err);
    python_value_text(key, &reading->scratch, &key);
    if (!buffer_ok(&reading->scratch, err))
        return false;
    if (text_blank(key) || text_has(key, '\0'))
        return refuse_item(whole, err);
    int32_t index = (int32_t)dictionary_count(reading->keys);
    if (!dictionary_code(reading->keys, key, &index)) {
        buffer_add(&reading->columns, &(struct dict_column){0}, sizeof(struct dict_column));
        if (!buffer_ok(&reading->columns, err) || !dictionary_add(reading->keys, index, key, err))
            return false;
    }
    column_at(reading, (size_t)index)->value = value;
    if (reading->used <= (size_t)index)
        reading->used = (size_t)index + 1;
    return true;
}

static void add_values(struct reading *reading)
{
    for (size_t i = 0; i < reading->used; i++) {
        struct dict_column *column = column_at(reading, i);
        struct span text = span_of(MISSING_TEXT);
        if (column->value.data && !span_equal(column->value, span_of("None")))
            column->is_text |= python_value_text(column->value, &reading->scratch, &text);
        row_maker_add_cell(&reading->rows, text);
        column->value = (struct span){0};
    }
    reading->used = 0;
}

static bool read_line(struct reading *reading, struct span line, struct error *err)
{
    struct span ends;
    struct span items;
    char delimiter;
    if (!split_line(line, &ends, &delimiter, &items))
        return error_set(err, EINVAL, "%s is not two ends and a dict, as the first edge is; add {}",
                         QUOTE(line.data, line.size));
    struct span rest = ends;
    for (size_t i = 0; i < KEY_COLUMNS; i++)
        row_maker_add_cell(&reading->rows,
                           delimiter == ' ' ? text_word(&rest) : text_cut(&rest, delimiter));
    if (!text_blank(rest))
        return error_set(err, EINVAL,
                         "%s is more than two ends; if names have spaces, write the list with "
                         "delimiter=\"\\t\"",
                         QUOTE(ends.data, ends.size));
    while (!text_blank(items)) {
        if (!read_item(reading, &items, err))
            return false;
    }
    add_values(reading);
    return buffer_ok(&reading->scratch, err) && buffer_ok(&reading->rows.text, err);
}

static bool make_header(struct csv_sheet *sheet, const struct reading *reading, struct error *err)
{
    size_t count = dictionary_count(reading->keys);
    if (!(sheet->types = calloc(KEY_COLUMNS + count, sizeof *sheet->types)))
        return error_memory(err);
    buffer_add_text(&sheet->made_header, "source\ttarget");
    for (size_t i = 0; i < count; i++) {
        buffer_add_char(&sheet->made_header, '\t');
        cells_add_text(&sheet->made_header, dictionary_at(reading->keys, i).label);
        if (column_at(reading, i)->is_text)
            sheet->types[KEY_COLUMNS + i] = (struct type){KIND_STRING, 1};
    }
    sheet->was_text = true;
    return true;
}

bool networkx_read(struct csv_sheet *sheet, struct lines lines, struct error *err)
{
    sheet->dialect = DIALECT_NETWORKX;
    struct reading reading = {.keys = dictionary_new(err)};
    struct skipped_lines comments = {0};
    bool ok = reading.keys;
    for (struct span line; ok && lines_next_filled(&lines, &line);) {
        if (is_comment(line)) {
            skipped_lines_add(&comments, lines.number);
        } else if ((ok = read_line(&reading, line, err) || refusal_at(err, lines.number))) {
            row_maker_end_row(&reading.rows, lines.number);
        }
    }
    csv_sheet_tell_of_comments(sheet, comments);
    ok = row_maker_finish(&reading.rows, ok, &sheet->table, err) &&
         make_header(sheet, &reading, err);
    release(reading.keys);
    buffer_free(&reading.columns);
    buffer_free(&reading.scratch);
    return ok;
}
