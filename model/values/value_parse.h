/* Parses values from text. Other spellings are accepted where their meaning is clear. */
#ifndef MODEL_VALUES_VALUE_PARSE_H
#define MODEL_VALUES_VALUE_PARSE_H

#include "model/graph/rules.h"
#include "model/values/value_print.h"

/* Starts with the first three set and the rest 0. One thread at a time. */
struct value_parser {
    struct type type;
    const struct rules *rules;           /* NULL allows everything */
    const struct dictionary *dictionary; /* borrowed; may be NULL */
    int64_t first_new_code;              /* new labels take no code below this */
    struct dictionary *extended; /* `dictionary` plus new labels; NULL while there are none */
    bool labels_only;            /* a bare number is a label even while there is no dictionary */
    struct buffer scratch;
};

/*
 * Adds one value (type.dimension cells) to `out`; after a refusal `out` is fit only to be freed.
 * `text` has no line ending or spreadsheet quotes, except in STYLE_FILE, where it is the whole
 * file. The caller sets err->line.
 */
MUST_CHECK bool value_parse(struct value_parser *parser, struct span text, enum value_style style,
                            struct block_builder *out, struct error *err);
void value_parser_free(struct value_parser *parser);

/* Undoes value_print_escaped. An unknown escape is taken literally. */
void value_unescape(struct buffer *out, struct span text);

#endif
