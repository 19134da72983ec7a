#include "tools/commands/diff_output.h"

#include "model/base/encoding.h"
#include "model/base/json_text.h"
#include "model/diff/describe.h"
#include "model/values/name.h"
#include "tools/cli/console.h"
#include "tools/cli/printout.h"
#include "tools/commands/diff_excerpt.h"

#include <inttypes.h>

struct output {
    enum diff_style style;
    struct describer sides[SIDES];
    struct printout out;
    struct buffer piece;
    struct buffer states[SIDES];
    bool shortened;
    uint64_t total;
    uint64_t counts[SCOPE_COUNT][DIFFERENCE_KINDS];
};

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
static void add_state(struct buffer *out, struct output *output,
                      const struct difference *difference, int side)
{
    const struct attribute *attribute = difference->attributes[side];
    if (!attribute)
        buffer_add_text(out, output->sides[side].graph->directed ? "true" : "false");
    else if (difference->kind == DIFFERENCE_VALUE)
        describe_value(out, &output->sides[side], attribute->column, difference->slots[side]);
    else
        buffer_add_text(out, type_name(attribute->column->type).text);
}

static void colour(struct output *output, const char *code)
{
    if (output->style == DIFF_COLOURED_LINES)
        printout_colour(&output->out, code);
}

static void add_line(struct output *output, const struct difference *difference)
{
    static const char *const colours[SIDES] = {"31", "32"};
    struct buffer *out = &output->out.text;
    int named = naming_side(difference);
    char sign = kinds[difference->kind].sign;
    if (sign != '~')
        colour(output, colours[named]);
    buffer_printf(out, "%c ", sign);
    if (difference->slots[named] != UNPAIRED)
        describe_element(out, &output->sides[named], difference->scope, difference->slots[named]);
    else
        buffer_printf(out, "%s %s", scope_noun(difference->scope),
                      difference->kind == DIFFERENCE_DIRECTED ? "directed" : "attribute");
    if (difference->attributes[named])
        buffer_printf(out, " %s", name_spell(difference->attributes[named]->name).text);
    struct span states[SIDES];
    for (int side = 0; side < SIDES; side++) {
        output->states[side].size = 0;
        if (has_side(difference, side))
            add_state(&output->states[side], output, difference, side);
        states[side] = buffer_span(&output->states[side]);
        out->failed |= output->states[side].failed;
    }
    for (int side = 0; side < SIDES; side++) {
        if (!has_side(difference, side))
            continue;
        buffer_add_text(out, side == named ? ": " : " => ");
        colour(output, colours[side]);
        if (output->style == DIFF_LINES)
            buffer_add(out, states[side].data, states[side].size);
        else
            output->shortened |= diff_excerpt(out, states[side], states[!side]);
        colour(output, "");
    }
    colour(output, "");
    buffer_add_char(out, '\n');
}

/* Moves `piece` into the text as a member of the current object. */
static void add_member(struct output *output, const char *name)
{
    buffer_printf(&output->out.text, ", \"%s\": ", name);
    json_text_quote(&output->out.text, buffer_span(&output->piece));
    output->piece.size = 0;
}

/* Scalars are JSON's own; the rest, and what JSON has no form for, is the text of its line. */
static void add_json_value(struct output *output, const char *name, struct value value)
{
    struct type type = value.block->type;
    struct buffer *piece = &output->piece;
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
        buffer_printf(&output->out.text, ", \"%s\": null", name);
    else if (scalar && (is_json || (type.kind <= KIND_F64 && finite)))
        buffer_printf(&output->out.text, ", \"%s\": %s", name,
                      buffer_text(piece) ? piece->data : "");
    else
        add_member(output, name);
    piece->size = 0;
}

static void add_json_element(struct output *output, struct describer *describer, enum scope scope,
                             uint64_t slot)
{
    if (scope == SCOPE_NODES) {
        describe_node(&output->piece, describer, slot);
        add_member(output, "node");
    }
    for (int target = 0; scope == SCOPE_EDGES && target < 2; target++) {
        describe_end(&output->piece, describer, slot, target);
        add_member(output, target ? "target" : "source");
    }
}

static void add_json(struct output *output, const struct difference *difference)
{
    int named = naming_side(difference);
    buffer_printf(&output->out.text, "%s\n  {\"change\": \"%s\", \"scope\": \"%s\"",
                  output->total > 1 ? "," : "", kinds[difference->kind].json,
                  scope_name(difference->scope));
    if (difference->slots[named] != UNPAIRED)
        add_json_element(output, &output->sides[named], difference->scope,
                         difference->slots[named]);
    if (difference->attributes[named]) {
        const char *name = difference->attributes[named]->name;
        struct spelling spelled = name_spell(name);
        buffer_add_text(&output->piece, utf8_valid(span_of(name)) ? name : spelled.text);
        add_member(output, "attribute");
    }
    for (int side = 0; side < SIDES; side++) {
        const char *name = side == SIDE_A ? "old" : "new";
        const struct attribute *attribute = difference->attributes[side];
        struct value value;
        if (difference->kind == DIFFERENCE_DIRECTED) {
            buffer_printf(&output->out.text, ", \"%s\": ", name);
            add_state(&output->out.text, output, difference, side);
        } else if (attribute && difference->kind != DIFFERENCE_VALUE) {
            add_state(&output->piece, output, difference, side);
            add_member(output, name);
        } else if (attribute && describer_value(&output->sides[side], attribute->column,
                                                difference->slots[side], &value)) {
            add_json_value(output, name, value);
        }
    }
    buffer_add_char(&output->out.text, '}');
}

static bool flush(struct output *output, bool last, struct error *err)
{
    return !output->sides[SIDE_A].ids.failed && !output->sides[SIDE_B].ids.failed &&
           buffer_ok(&output->piece, err) && printout_flush(&output->out, last, err);
}

static bool add_difference(void *context, const struct difference *difference, struct error *err)
{
    struct output *output = context;
    output->total++;
    output->counts[difference->scope][difference->kind]++;
    if (output->style == DIFF_JSON)
        add_json(output, difference);
    else if (output->style != DIFF_STAT)
        add_line(output, difference);
    return flush(output, false, err);
}

static void add_counts(struct output *output)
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
            if (output->counts[scope][kind] > 0)
                buffer_printf(&output->out.text, "%s, %s: %" PRIu64 "\n", scope_name(scope),
                              words[kind], output->counts[scope][kind]);
}

bool diff_print(const struct match *match, const char *key, double tolerance, enum diff_style style,
                bool *differs, struct error *err)
{
    struct output output = {.style = style,
                            .out.style = style == DIFF_JSON ? PRINTABLE_JSON : PRINTABLE_LINES};
    for (int side = 0; side < SIDES; side++)
        output.sides[side] = describer_for(match->graphs[side], key, err);
    if (style == DIFF_JSON)
        buffer_add_char(&output.out.text, '[');
    bool ok = diff_walk(match, tolerance, add_difference, &output, err);
    if (style == DIFF_JSON)
        buffer_add_text(&output.out.text, output.total > 0 ? "\n]\n" : "]\n");
    if (style == DIFF_STAT)
        add_counts(&output);
    ok = ok && flush(&output, true, err);
    for (int side = 0; side < SIDES; side++) {
        ok = describer_finish(&output.sides[side]) && ok;
        buffer_free(&output.states[side]);
    }
    if (ok && output.shortened)
        say("long values are shortened with ...; pipe the output, as into less, to see them whole");
    buffer_free(&output.out.text);
    buffer_free(&output.piece);
    *differs = output.total > 0;
    return ok;
}
