/*
 * Each editable kind of file (a form) has a function that applies its text to `work`, a private
 * copy of the graph. After a refusal the copy is thrown away, so nothing needs undoing.
 */
#ifndef MODEL_EDIT_FORMS_H
#define MODEL_EDIT_FORMS_H

#include "model/edit/edit.h"

struct edit_request {
    const struct graph *graph; /* that `work` is a copy of */
    const struct edit_target *target;
    struct span raw;  /* as it was written */
    struct span text; /* from lines_decode; not set for FORM_VALUE */
    const struct rules *rules;
};

typedef bool form_function(struct graph *work, const struct edit_request *request,
                           struct error *err);

form_function apply_column;
form_function apply_value;
form_function apply_categories;
form_function apply_schema;
form_function apply_table;
form_function apply_node_ids;
form_function apply_edge_list;
form_function apply_endpoint;
form_function apply_directed;
form_function apply_update;
form_function apply_remove;
form_function apply_remove_where;
form_function apply_merge;

/* What line_checker shares with them. None sets err->line. */
bool refuse_surplus_line(const struct graph *graph, enum scope scope, struct error *err);
bool leaves_lines_out(const struct edit_target *target);
bool leaves_block_out(const struct graph *graph, const struct edit_target *target, size_t index);
/* The number of the line before a text's first, or before the header of appended rows. */
uint64_t lines_left_out(const struct graph *graph, const struct edit_target *target);
/* Refuses a line for an element whose own line was left out of the text. */
MUST_CHECK bool check_not_left_out(const struct graph *graph, const struct edit_target *target,
                                   uint64_t slot, struct error *err);
bool refuse_second_query(struct error *err);
/* `label` is still escaped. */
MUST_CHECK bool category_line_parse(struct span line, int32_t *code, struct span *label,
                                    struct error *err);
struct id_parser;
MUST_CHECK bool merge_line_check(struct id_parser *nodes, struct span line, struct error *err);
MUST_CHECK bool schema_line_check(const struct graph *graph, enum scope scope, struct span line,
                                  const struct rules *rules, struct error *err);

#endif
