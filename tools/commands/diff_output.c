#include "tools/commands/diff_output.h"

#include "model/base/encoding.h"
#include "model/base/json_text.h"
#include "model/diff/describe.h"
#include "model/values/name.h"
#include "tools/cli/console.h"
#include "tools/cli/printout.h"

#include <inttypes.h>

struct diff_printer {
    enum diff_style style;
    struct describer sides[SIDES];
    struct printout out;
    struct buffer piece;
    struct buffer states[SIDES];
    bool shortened;
    uint64_t total;
    uint64_t counts[SCOPE_COUNT][DIFFERENCE_KINDS];
};

#define WHOLE_MAX 200
#define CONTEXT 40 /* bytes on each side of a difference */
#define ELLIPSIS "..."

/* Moves back to the start of a character. */
static size_t boundary(struct span text, size_t at)
{
    while (at > 0 && at < text.size && (text.data[at] & 0xC0) == 0x80)
        at--;
    return at;
}

/* Adds what is near `at` and beyond `*shown`, the end of what was added before. */
static void add_around(struct buffer *out, struct span text, size_t at, size_t *shown)
{
    size_t start = boundary(text, at > CONTEXT ? at - CONTEXT : 0);
    size_t end = boundary(text, text.size - at > CONTEXT ? at + CONTEXT : text.size);
    if (start > *shown)
        buffer_add_text(out, ELLIPSIS);
    else
        start = *shown;
    buffer_add(out, text.data + start, end - start);
    *shown = end;
}

/*
 * Adds `text`, or if it is long, only what is around its first and last difference from `other`.
 * Returns whether it left anything out.
 */
static bool diff_excerpt(struct buffer *out, struct span text, struct span other)
{
    if (text.size <= WHOLE_MAX) {
        buffer_add(out, text.data, text.size);
        return false;
    }
    size_t common = text.size < other.size ? text.size : other.size;
    size_t head = 0;
    size_t tail = 0;
    while (head < common && text.data[head] == other.data[head])
        head++;
    while (head + tail < common &&
           text.data[text.size - 1 - tail] == other.data[other.size - 1 - tail])
        tail++;
    size_t shown = 0;
    add_around(out, text, head, &shown);
    add_around(out, text, text.size - tail, &shown);
    if (shown < text.size)
        buffer_add_text(out, ELLIPSIS);
    return true;
}

static const struct {
    char sign;
    const char *json;
} kinds[DIFFERENCE_KINDS] = {
    [DIFFERENCE_DIRECTED] = {'~', "directed"},
    [DIFFERENCE_ATTRIBUTE_REMOVED] = {'-', "attribute-removed"},
    [DIFFERENCE_ATTRIBUTE_ADDED] = {'+', "attribute-added"},
    [DIFFERENCE_TYPE] = {'~', "type"},
    [DIFFERENCE_ELEMENT_REMOVED] = {'-', "removed"},
    [DIFFERENCE_ELEMENT_ADDED] = {'+', "added"},
    [DIFFERENCE_VALUE] = {'~', "value"},
};

/* The side that names it: the old one, unless it is new. */
static int naming_side(const struct difference *difference)
{
    return kinds[difference->kind].sign == '+' ? SIDE_B : SIDE_A;
}

static bool has_side(const struct difference *difference, int side)
{
    return difference->kind == DIFFERENCE_DIRECTED || difference->attributes[side];
}

/* What one side has: its direction, the attribute's type, or the value. */
static void add_state(struct buffer *out, struct diff_printer *printer,
                      const struct difference *difference, int side)
{
    const struct attribute *attribute = difference->attributes[side];
    if (!attribute)
        buffer_add_text(out, printer->sides[side].graph->directed ? "true" : "false");
    else if (difference->kind == DIFFERENCE_VALUE)
        describe_value(out, &printer->sides[side], attribute->column, difference->slots[side]);
    else
        buffer_add_text(out, type_name(attribute->column->type).text);
}

static void colour(struct diff_printer *printer, const char *code)
{
    if (printer->style == DIFF_COLOURED_LINES)
        printout_colour(&printer->out, code);
}

static void add_line(struct diff_printer *printer, const struct difference *difference)
{
    static const char *const colours[SIDES] = {"31", "32"};
    struct buffer *out = &printer->out.text;
    int named = naming_side(difference);
    char sign = kinds[difference->kind].sign;
    if (sign != '~')
        colour(printer, colours[named]);
    buffer_printf(out, "%c ", sign);
    if (difference->slots[named] != UNPAIRED)
        describe_element(out, &printer->sides[named], difference->scope, difference->slots[named]);
    else
        buffer_printf(out, "%s %s", scope_noun(difference->scope),
                      difference->kind == DIFFERENCE_DIRECTED ? "directed" : "attribute");
    if (difference->attributes[named])
        buffer_printf(out, " %s", name_spell(difference->attributes[named]->name).text);
    struct span states[SIDES];
    for (int side = 0; side < SIDES; side++) {
        printer->states[side].size = 0;
        if (has_side(difference, side))
            add_state(&printer->states[side], printer, difference, side);
        states[side] = buffer_span(&printer->states[side]);
        out->failed |= printer->states[side].failed;
    }
    for (int side = 0; side < SIDES; side++) {
        if (!has_side(difference, side))
            continue;
        buffer_add_text(out, side == named ? ": " : " => ");
        colour(printer, colours[side]);
        if (printer->style == DIFF_LINES)
            buffer_add(out, states[side].data, states[side].size);
        else
            printer->shortened |= diff_excerpt(out, states[side], states[!side]);
        colour(printer, "");
    }
    colour(printer, "");
    buffer_add_char(out, '\n');
}

/* Moves `piece` into the text as a member of the current object. */
static void add_member(struct diff_printer *printer, const char *name)
{
    buffer_printf(&printer->out.text, ", \"%s\": ", name);
    json_text_quote(&printer->out.text, buffer_span(&printer->piece));
    printer->piece.size = 0;
}

/* Scalars are JSON's own; the rest, and what JSON has no form for, is the text of its line. */
static void add_json_value(struct diff_printer *printer, const char *name, struct value value)
{
    struct type type = value.block->type;
    struct buffer *piece = &printer->piece;
    bool scalar = type.dimension == 1;
    struct cell cell = block_cell(value.block, (size_t)value.row * type.dimension);
    struct span text = {cell.data, cell.size};
    bool is_json = type.kind == KIND_JSON && utf8_valid(text) && !json_text_spells_nonfinite(text);
    if (scalar && type.kind == KIND_STRING && utf8_valid(text))
        buffer_add(piece, cell.data, cell.size);
    else
        value_print(piece, value.block, value.row, value.dictionary, STYLE_LINE);
    bool finite = piece->size > 0 && !memchr(piece->data, 'n', piece->size);
    if (value_is_missing(value))
        buffer_printf(&printer->out.text, ", \"%s\": null", name);
    else if (scalar && (is_json || (type.kind <= KIND_F64 && finite)))
        buffer_printf(&printer->out.text, ", \"%s\": %s", name,
                      buffer_text(piece) ? piece->data : "");
    else
        add_member(printer, name);
    piece->size = 0;
}

static void add_json_element(struct diff_printer *printer, struct describer *describer,
                             enum scope scope, uint64_t slot)
{
    if (scope == SCOPE_NODES) {
        describe_node(&printer->piece, describer, slot);
        add_member(printer, "node");
    }
    for (int target = 0; scope == SCOPE_EDGES && target < 2; target++) {
        describe_end(&printer->piece, describer, slot, target);
        add_member(printer, target ? "target" : "source");
    }
}

static void add_json(struct diff_printer *printer, const struct difference *difference)
{
    int named = naming_side(difference);
    buffer_printf(&printer->out.text, "%s\n  {\"change\": \"%s\", \"scope\": \"%s\"",
                  printer->total > 1 ? "," : "", kinds[difference->kind].json,
                  scope_name(difference->scope));
    if (difference->slots[named] != UNPAIRED)
        add_json_element(printer, &printer->sides[named], difference->scope,
                         difference->slots[named]);
    if (difference->attributes[named]) {
        const char *name = difference->attributes[named]->name;
        struct spelling spelled = name_spell(name);
        buffer_add_text(&printer->piece, utf8_valid(span_of(name)) ? name : spelled.text);
        add_member(printer, "attribute");
    }
    for (int side = 0; side < SIDES; side++) {
        const char *name = side == SIDE_A ? "old" : "new";
        const struct attribute *attribute = difference->attributes[side];
        struct value value;
        if (difference->kind == DIFFERENCE_DIRECTED) {
            buffer_printf(&printer->out.text, ", \"%s\": ", name);
            add_state(&printer->out.text, printer, difference, side);
        } else if (attribute && difference->kind != DIFFERENCE_VALUE) {
            add_state(&printer->piece, printer, difference, side);
            add_member(printer, name);
        } else if (attribute && describer_value(&printer->sides[side], attribute->column,
                                                difference->slots[side], &value)) {
            add_json_value(printer, name, value);
        }
    }
    buffer_add_char(&printer->out.text, '}');
}

static bool flush(struct diff_printer *printer, bool last, struct error *err)
{
    return !printer->sides[SIDE_A].ids.failed && !printer->sides[SIDE_B].ids.failed &&
           buffer_ok(&printer->piece, err) && printout_flush(&printer->out, last, err);
}

static bool add_difference(void *context, const struct difference *difference, struct error *err)
{
    struct diff_printer *printer = context;
    printer->total++;
    printer->counts[difference->scope][difference->kind]++;
    if (printer->style == DIFF_JSON)
        add_json(printer, difference);
    else if (printer->style != DIFF_STAT)
        add_line(printer, difference);
    return flush(printer, false, err);
}

static void add_counts(struct diff_printer *printer)
{
    static const char *const words[DIFFERENCE_KINDS] = {
        [DIFFERENCE_DIRECTED] = "direction changed",
        [DIFFERENCE_ATTRIBUTE_REMOVED] = "attributes removed",
        [DIFFERENCE_ATTRIBUTE_ADDED] = "attributes added",
        [DIFFERENCE_TYPE] = "types changed",
        [DIFFERENCE_ELEMENT_REMOVED] = "removed",
        [DIFFERENCE_ELEMENT_ADDED] = "added",
        [DIFFERENCE_VALUE] = "values changed",
    };
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        for (size_t kind = 0; kind < DIFFERENCE_KINDS; kind++)
            if (printer->counts[scope][kind] > 0)
                buffer_printf(&printer->out.text, "%s, %s: %" PRIu64 "\n", scope_name(scope),
                              words[kind], printer->counts[scope][kind]);
}

bool diff_print(const struct match *match, const char *key, double tolerance, enum diff_style style,
                bool *differs, struct error *err)
{
    struct diff_printer printer = {
        .style = style, .out.style = style == DIFF_JSON ? PRINTABLE_JSON : PRINTABLE_LINES};
    for (int side = 0; side < SIDES; side++)
        printer.sides[side] = describer_for(match->graphs[side], key, err);
    if (style == DIFF_JSON)
        buffer_add_char(&printer.out.text, '[');
    bool ok = diff_walk(match, tolerance, add_difference, &printer, err);
    if (style == DIFF_JSON)
        buffer_add_text(&printer.out.text, printer.total > 0 ? "\n]\n" : "]\n");
    if (style == DIFF_STAT)
        add_counts(&printer);
    ok = ok && flush(&printer, true, err);
    for (int side = 0; side < SIDES; side++) {
        ok = describer_finish(&printer.sides[side]) && ok;
        buffer_free(&printer.states[side]);
    }
    if (ok && printer.shortened)
        say("long values are shortened with ...; pipe the output, as into less, to see them "
            "whole");
    buffer_free(&printer.out.text);
    buffer_free(&printer.piece);
    *differs = printer.total > 0;
    return ok;
}
