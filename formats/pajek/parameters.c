/*
 * The rest of a vertex's or an edge's line: parameters as a name and a value, and times in
 * brackets. A vertex may also have coordinates and a shape, which SocNetV puts after a parameter.
 */
#include "formats/pajek/network.h"

#include <ctype.h>
#include <errno.h>

static const char *const axes[] = {"x", "y", "z", NULL};
static const char *const shapes[] = {"ellipse", "box", "diamond", "triangle", "cross",  "empty",
                                     "house",   "man", "woman",   "circle",   "square", NULL};
static const char *const colors[] = {"ic", "bc", "lc", "c", NULL};
/* Pajek's own parameters, which may be in any case. Other programs add any that they like. */
static const char *const usual_names[][22] = {
    [SCOPE_NODES] = {"s_size", "x_fact", "y_fact", "phi", "r", "q", "ic", "bc", "bw", "lc", "la",
                     "lr", "lphi", "fos", "font", "url"},
    [SCOPE_EDGES] = {"w",  "c",  "p",  "s",  "a",  "ap", "l",  "lp", "lr",  "lphi",
                     "lc", "la", "h1", "h2", "a1", "a2", "k1", "k2", "fos", "font"},
};
static const char *const reserved_names[][8] = {
    [SCOPE_NODES] = {"label", "x", "y", "z", "shape", "mode", "time"},
    [SCOPE_EDGES] = {"weight", "relation", EDGE_DIRECTION, "time"},
};

struct line_reader {
    struct pajek_network *network;
    enum scope scope;
    uint64_t slot;
    struct span rest;
    bool has_place;
    bool is_past_shape; /* it had one, or a parameter */
};

/* The entry that `word` is in any case, or NULL. */
static const char *find(const char *const *list, struct span word)
{
    while (*list && !text_is(word, *list))
        list++;
    return *list;
}

bool pajek_name_is_reserved(enum scope scope, struct span name)
{
    const char *found = find(reserved_names[scope], name);
    return found && span_equal(name, span_of(found));
}

static bool set_once(struct line_reader *reader, struct span name, enum kind kind,
                     struct pajek_word value, struct span shown, struct error *err)
{
    struct pajek_field *field =
        pajek_field_named(&reader->network->fields[reader->scope], name, kind, err);
    if (!field || !pajek_field_just_set(field, reader->slot))
        return field && pajek_field_set(field, reader->slot, value, err);
    pajek_doubt(reader->network, DOUBT_REPEATED, shown);
    return true;
}

static bool read_place(struct line_reader *reader, struct span number, struct error *err)
{
    reader->has_place = true;
    size_t count = 0;
    do {
        if (!pajek_set(reader->network, SCOPE_NODES, axes[count], KIND_F64, reader->slot, number,
                       err))
            return false;
    } while (axes[++count] && pajek_take_number(&reader->rest, &number));
    return count > 1 || error_set(err, EINVAL,
                                  "this vertex has only one coordinate; write x and y, and put a "
                                  "label that has spaces in quotes");
}

static bool read_times(struct line_reader *reader, struct error *err)
{
    struct span times = reader->rest;
    if (!text_has(times, ']'))
        return error_set(err, EINVAL, "the times %s are not closed; end them with ]",
                         QUOTE(times.data, times.size));
    times.size = text_cut(&reader->rest, ']').size + 1;
    return set_once(reader, span_of("time"), KIND_STRING, (struct pajek_word){times, true},
                    span_of("time"), err);
}

/* An unknown word before all parameters is a shape if the words after it make pairs. */
static bool is_shape(const struct line_reader *reader, struct span word)
{
    if (reader->scope != SCOPE_NODES || find(usual_names[SCOPE_NODES], word))
        return false;
    if (reader->is_past_shape)
        return find(shapes, word) && pajek_line_ended(reader->rest);
    size_t after = 0;
    struct span rest = reader->rest;
    for (struct pajek_word next; !pajek_line_ended(rest); after++) {
        if (span_starts_with(text_trim(rest), "[") ||
            !pajek_take_word(&rest, &next, &(struct error){0}))
            break;
    }
    return find(shapes, word) || after % 2 == 0;
}

/* A colour can be three numbers: red, green and blue. */
static bool take_value(struct line_reader *reader, struct span name, struct pajek_word *value,
                       struct error *err)
{
    struct span after = reader->rest;
    struct span parts[3];
    if (!find(colors, name) || !pajek_take_number(&after, &parts[0]) ||
        !pajek_take_number(&after, &parts[1]) || !pajek_take_number(&after, &parts[2]))
        return pajek_take_word(&reader->rest, value, err);
    *value = (struct pajek_word){{parts[0].data, (size_t)(after.data - parts[0].data)}, true};
    reader->rest = after;
    return true;
}

static bool read_parameter(struct line_reader *reader, struct span name, struct error *err)
{
    const char *usual = find(usual_names[reader->scope], name);
    if (text_blank(reader->rest)) {
        pajek_doubt(reader->network, DOUBT_LONE_WORD, name);
        return !usual || error_set(err, EINVAL,
                                   "the parameter %s has no value; add one, and check that the "
                                   "file is whole",
                                   QUOTE(name.data, name.size));
    }
    struct pajek_word value;
    if (!take_value(reader, name, &value, err))
        return false;
    if (!pajek_name_is_reserved(reader->scope, name))
        return set_once(reader, usual ? span_of(usual) : name, KIND_I32, value, name, err);
    char other[sizeof "relation_"] = "";
    memcpy(other, name.data, name.size);
    other[name.size] = '_';
    return set_once(reader, span_of(other), KIND_I32, value, name, err);
}

static bool can_be_name(struct pajek_word word)
{
    unsigned char first = word.text.size > 0 ? (unsigned char)word.text.data[0] : 0;
    return isalpha(first) || first == '_' || first >= 0x80 || (word.quoted && first != 0);
}

static bool read_next(struct line_reader *reader, struct error *err)
{
    struct span number;
    reader->rest = text_trim(reader->rest);
    if (span_starts_with(reader->rest, "["))
        return read_times(reader, err);
    bool of_vertex = reader->scope == SCOPE_NODES;
    if (of_vertex && !reader->has_place && pajek_take_number(&reader->rest, &number))
        return read_place(reader, number, err);
    struct pajek_word word;
    if (!pajek_take_word(&reader->rest, &word, err))
        return false;
    bool is_last_number = of_vertex && reader->is_past_shape && text_blank(reader->rest) &&
                          pajek_parse_real(word.text, &(double){0});
    if (!can_be_name(word) && !is_last_number)
        return error_set(err, EINVAL,
                         "%s is out of place; write %s, then parameters as a name and a value, "
                         "and a fraction as 0.5",
                         QUOTE(word.text.data, word.text.size),
                         of_vertex ? "a vertex, a label in quotes and up to three coordinates"
                                   : "two vertices and a weight");
    bool shape = is_shape(reader, word.text);
    reader->is_past_shape = true;
    if (!shape)
        return read_parameter(reader, word.text, err);
    if (!find(shapes, word.text))
        pajek_doubt(reader->network, DOUBT_SHAPE, word.text);
    return set_once(reader, span_of("shape"), KIND_STRING, word, span_of("shape"), err);
}

bool pajek_read_parameters(struct pajek_network *network, enum scope scope, uint64_t slot,
                           struct span rest, struct error *err)
{
    struct line_reader reader = {network, scope, slot, .rest = rest};
    while (!pajek_line_ended(reader.rest)) {
        if (!read_next(&reader, err))
            return false;
    }
    return true;
}
