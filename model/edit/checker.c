/*
 * Checks lines while a file is being written, so that write() itself can fail: many programs ignore
 * the result of close(). It refuses only what edit_text would refuse, and is silent when unsure.
 * The one exception is UTF-16 that has not yet shown a byte order mark or a zero byte.
 */
#include "model/base/encoding.h"
#include "model/base/lines.h"
#include "model/edit/forms.h"
#include "model/edit/id_parser.h"
#include "model/edit/infer.h"
#include "model/edit/node_merge.h"
#include "model/edit/structure.h"
#include "model/edit/table_header.h"
#include "model/edit/value_check.h"
#include "model/query/query.h"
#include "model/table/numerals.h"

#include <stdlib.h>

/* A file of one value is tried as a whole, so only this many times. */
#define WHOLE_TRIES 2
/* So are update and merge, until the tries add up to this many slots, or the text gets long. */
#define TRIED_SLOTS_MAX ((uint64_t)1 << 21)
#define TRIED_BYTES_MAX ((size_t)8192)

struct line_checker {
    struct graph *graph;
    struct edit_target target; /* owns its name, key and `like` */
    const struct rules *rules;
    const struct column *column; /* the target's, if it exists */

    size_t searched; /* bytes looked at for a line's end */
    size_t checked;  /* bytes of whole lines */
    uint64_t line;
    bool silent;
    unsigned tries;
    uint64_t tried_slots;

    struct value_check *checks; /* one for a column, or one for each heading of a table */
    size_t check_count;
    struct row_reader present;
    uint64_t passed_slots; /* how far the walk to a line's slot has come */
    uint64_t passed_rows;
    struct table_header header;
    struct buffer top; /* the header's line, or else all lines while it is being looked for */
    uint64_t top_line;
    unsigned title_lines;
    struct id_parser own_ids;
    struct id_parser node_ids;
    struct id_set ids;
    struct node_set nodes;
};

static const struct elements *elements_of(const struct line_checker *checker)
{
    return &checker->graph->scopes[checker->target.scope];
}

/* Lines must be asked for in rising order. */
static bool slot_of_line(struct line_checker *checker, uint64_t *slot, struct error *err)
{
    while (checker->passed_rows < checker->line) {
        const struct block *present = row_reader_at(&checker->present, checker->passed_slots, err);
        if (!present)
            return false;
        checker->passed_rows += present->data[row_of(checker->passed_slots++)] != 0;
    }
    *slot = checker->passed_slots - 1;
    return true;
}

/* Other bytes are Windows-1252, or escapes to come, depending on the rest of the file. */
static bool is_settled(struct span line)
{
    return utf8_valid(line);
}

/* Whether 1,234 is a number depends on the rest of its column. */
static bool may_pass(struct value_check *check, struct span text)
{
    return value_check_passes(check, text) || !is_settled(text) ||
           (kind_is_number(check->reader.parser.type.kind) && numerals_is_localized(text) &&
            numerals_is_number(text_trim(text), '.'));
}

static bool check_column_line(struct line_checker *checker, struct span line, struct error *err)
{
    if (checker->line > elements_of(checker)->count)
        return text_blank(line) || refuse_surplus_line(checker->graph, checker->target.scope, err);
    struct value_check *check = checker->checks;
    if (!check || may_pass(check, line))
        return true;
    if (!checker->column)
        return numerals_is_gap(text_trim(line)) ||
               value_parse(&check->reader.parser, line, STYLE_LINE, &check->discarded, err);
    uint64_t slot;
    return slot_of_line(checker, &slot, err) && value_check_confirm(check, line, slot, err);
}

static bool check_id(struct line_checker *checker, struct span text, uint64_t *slot,
                     struct error *err)
{
    return id_parser_claim(&checker->own_ids, text, &checker->ids, slot, err) &&
           check_not_left_out(checker->graph, &checker->target, *slot, err);
}

/* An end that is no node is allowed only on a line that the graph already has. */
static bool check_end(struct line_checker *checker, uint64_t node, struct error *err)
{
    if (checker->node_ids.reader.ids)
        return true; /* a string that is no id does not even parse */
    if (checker->nodes.slots == 0 && !node_set_load(&checker->nodes, checker->graph, err))
        return false;
    if (node_set_has(&checker->nodes, node))
        return true;
    if (checker->target.appended)
        return refuse_endpoint(node, err);
    return node_set_misses_an_end(&checker->nodes, checker->graph, &checker->silent, err) &&
           (checker->silent || refuse_endpoint(node, err));
}

static bool check_pair(struct line_checker *checker, struct span line, struct error *err)
{
    struct endpoints pair;
    return id_parser_pair(&checker->node_ids, line, &pair, err) &&
           check_end(checker, pair.source, err) && check_end(checker, pair.target, err);
}

/* Titles may come first, so the header is known to be missing only after that many lines. */
static bool await_header(struct line_checker *checker, const struct table_options *options,
                         struct span line, struct error *err)
{
    checker->title_lines += !line_has_comment_mark(line);
    if (checker->title_lines <= TITLE_LINES_MAX + HEADER_LINES_MAX)
        return true;
    checker->silent = true;
    struct lines top = {buffer_span(&checker->top), checker->top_line - 1};
    struct table_start start;
    return buffer_ok(&checker->top, err) && table_find_start(top, options, &start, err);
}

static bool check_header(struct line_checker *checker, struct span line, struct error *err)
{
    enum scope scope = checker->target.scope;
    struct table_options options;
    if (!table_options_for(checker->graph, scope, &options, err))
        return false;
    bool is_first = checker->top.size == 0;
    if (is_first)
        checker->top_line = checker->line;
    buffer_add(&checker->top, line.data, line.size);
    if (!is_first || line_has_comment_mark(line) ||
        !options.find_keys(NULL, line, (size_t[2]){0})) {
        buffer_add_char(&checker->top, '\n');
        return await_header(checker, &options, line, err);
    }
    checker->silent = !is_settled(line);
    if (checker->silent)
        return true;
    if (!buffer_ok(&checker->top, err) ||
        !table_header_parse(&checker->header, checker->graph, scope, line, err))
        return false;
    checker->checks = calloc(checker->header.count + 1, sizeof *checker->checks);
    if (!checker->checks)
        return error_memory(err);
    checker->check_count = checker->header.count;
    for (size_t i = 0; i < checker->header.count; i++) {
        const char *name = checker->header.headings[i].name;
        const struct column *column = name ? graph_attribute(checker->graph, scope, name) : NULL;
        if (column)
            checker->checks[i] = value_check_for(name, column, STYLE_CELL, checker->rules);
    }
    return true;
}

/* `slot` is NO_ENDPOINT in a row without an id. */
static bool check_cell(struct line_checker *checker, size_t index, struct span cell, uint64_t slot,
                       struct error *err)
{
    enum role role = checker->header.headings[index].role;
    uint64_t node;
    if (role == ROLE_SOURCE || role == ROLE_TARGET)
        return id_parser_end(&checker->node_ids, cell, &node, err) && check_end(checker, node, err);
    struct value_check *check = &checker->checks[index];
    if (!check->old.column || text_blank(cell) || may_pass(check, cell))
        return true;
    bool exists;
    if (!graph_has(checker->graph, checker->target.scope, slot, &exists, err))
        return false;
    return exists
               ? value_check_confirm(check, cell, slot, err)
               : numerals_is_gap_word(text_trim(cell)) ||
                     value_parse(&check->reader.parser, cell, STYLE_CELL, &check->discarded, err);
}

static bool opens_quote(struct span line)
{
    return line.data[0] == '"' || (text_has(line, '"') && memmem(line.data, line.size, "\t\"", 2));
}

/* Whether the reader may skip this line, or take its first cell for R's row name. */
static bool may_be_no_plain_row(const struct line_checker *checker, struct span line)
{
    struct span header = buffer_span(&checker->top);
    return line_has_comment_mark(line) || span_starts_with(line, UTF8_MARK) ||
           span_equal(line, header) ||
           (checker->ids.count == 0 && span_starts_with(line, "1\t") &&
            text_count(line, '\t') == text_count(header, '\t') + 1);
}

static bool check_table_line(struct line_checker *checker, struct span line, struct error *err)
{
    checker->silent =
        opens_quote(line) || (checker->header.headings && may_be_no_plain_row(checker, line));
    if (checker->silent)
        return true;
    if (!checker->header.headings)
        return check_header(checker, line, err);
    struct span keys[ROLE_ATTRIBUTE];
    uint64_t slot = NO_ENDPOINT;
    if (!table_header_fit(&checker->header, line, keys, err) ||
        (keys[ROLE_ID].size > 0 && !check_id(checker, keys[ROLE_ID], &slot, err)))
        return false;
    for (size_t i = 0; i < checker->check_count && line.size > 0; i++) {
        if (!check_cell(checker, i, text_cut(&line, '\t'), slot, err))
            return refusal_in_column(&checker->header.headings[i], err);
    }
    return true;
}

static bool check_line(struct line_checker *checker, struct span line, struct error *err)
{
    if (checker->target.form == FORM_COLUMN)
        return check_column_line(checker, line, err);
    if (text_blank(line))
        return true;
    checker->silent = checker->node_ids.reader.ids && !is_settled(line);
    if (checker->silent)
        return true;
    switch (checker->target.form) {
    case FORM_TABLE:
        return check_table_line(checker, line, err);
    case FORM_NODE_IDS:
        return check_id(checker, line, &(uint64_t){0}, err);
    case FORM_EDGE_LIST:
        return check_pair(checker, line, err);
    case FORM_REMOVE:
        return id_parser_require(&checker->own_ids, line, &(uint64_t){0}, err);
    case FORM_REMOVE_WHERE:
        if (checker->tries++ > 0)
            return refuse_second_query(err);
        return !is_settled(line) || query_check(checker->graph, checker->target.scope, line, err);
    case FORM_MERGE:
        return merge_line_check(&checker->node_ids, line, err);
    case FORM_CATEGORIES:
        return category_line_parse(line, &(int32_t){0}, &(struct span){0}, err);
    case FORM_SCHEMA:
        return !is_settled(line) ||
               schema_line_check(checker->graph, checker->target.scope, line, checker->rules, err);
    default:
        return true;
    }
}

/* For a value that takes one line, so that further lines cannot mend it. */
static bool check_whole(struct line_checker *checker, struct span text, struct error *err)
{
    const struct column *column = checker->column ? checker->column : checker->target.like;
    if (checker->target.form == FORM_VALUE &&
        (!column || column->type.kind == KIND_JSON ||
         type_equal(column->type, (struct type){KIND_STRING, 1})))
        return true;
    checker->silent = ++checker->tries == WHOLE_TRIES;
    if (text_blank(text) || !is_settled(text))
        return true;
    struct graph *edited = edit_text(checker->graph, &checker->target, text, checker->rules, err);
    bool ok = edited || err->incomplete;
    release(edited);
    return ok;
}

/* Later rows can change what quotes, comments and the marks in numbers mean. */
static bool is_plain_table(struct span text)
{
    return !text_has(text, '"') && !text_has(text, ';') && !line_has_comment_mark(text) &&
           !(text_has(text, ',') && (text_has(text, '\t') || text_has(text, '|')));
}

/* For lines that depend on each other. Tries the edit itself, for as long as that is cheap. */
static bool try_so_far(struct line_checker *checker, struct span text, struct error *err)
{
    if (checker->tried_slots > TRIED_SLOTS_MAX || text.size > TRIED_BYTES_MAX ||
        !is_settled(text) || text_count(text, '\n') < 2 ||
        (checker->target.form == FORM_UPDATE && !is_plain_table(text)))
        return true;
    checker->tried_slots += elements_of(checker)->slots + text.size;
    bool ok;
    if (checker->target.form == FORM_MERGE) {
        struct node_groups groups = {0};
        ok = node_groups_parse(checker->graph, text, &groups, err);
        buffer_free(&groups.mergers);
    } else {
        struct graph *edited =
            edit_text(checker->graph, &checker->target, text, checker->rules, err);
        ok = edited || err->incomplete;
        release(edited);
    }
    return ok;
}

static bool holds_one_value(enum form form)
{
    return form == FORM_VALUE || form == FORM_SOURCE || form == FORM_TARGET ||
           form == FORM_DIRECTED;
}

static bool check_lines(struct line_checker *checker, struct span text, struct error *err)
{
    struct lines lines = {text, checker->line};
    if (checker->target.form == FORM_REMOVE &&
        !id_parser_skip_plain(&checker->own_ids, &lines, NULL, err))
        return false;
    checker->line = lines.number;
    struct span line;
    while (!checker->silent && lines_next(&lines, &line)) {
        checker->line = lines.number;
        if (!check_line(checker, line, err))
            return refusal_at(err, checker->title_lines > 0 ? checker->top_line : lines.number);
    }
    return true;
}

static bool may_be_utf16(struct span text, struct span unread)
{
    return span_starts_with(text, "\xFF\xFE") || span_starts_with(text, "\xFE\xFF") ||
           text_has(unread, '\0');
}

static bool check_news(struct line_checker *checker, struct span text, struct error *err)
{
    enum form form = checker->target.form;
    if (checker->searched == 0 && !checker->column && (form == FORM_COLUMN || form == FORM_VALUE) &&
        !infer_possible(&checker->target, checker->rules, err))
        return false;
    struct span unread = span_after(text, checker->searched);
    checker->searched = text.size;
    checker->silent = may_be_utf16(text, unread);
    const char *last = memrchr(unread.data, '\n', unread.size);
    if (checker->silent || !last)
        return true;
    struct span whole = {text.data, (size_t)(last - text.data) + 1};
    if (checker->checked == 0 && span_starts_with(text, UTF8_MARK))
        checker->checked = strlen(UTF8_MARK);
    struct span fresh = span_after(whole, checker->checked);
    checker->checked = whole.size;
    if (holds_one_value(form))
        return check_whole(checker, whole, err);
    return (form == FORM_UPDATE || check_lines(checker, fresh, err)) &&
           ((form != FORM_UPDATE && form != FORM_MERGE) || try_so_far(checker, whole, err));
}

bool line_checker_feed(struct line_checker *checker, struct span text, struct error *err)
{
    if (checker->silent || text.size <= checker->searched)
        return true;
    bool ok = check_news(checker, text, err);
    checker->silent |= !ok;
    return ok;
}

static bool add_column_check(struct line_checker *checker)
{
    const struct column *typed = checker->column ? checker->column : checker->target.like;
    if (checker->target.form != FORM_COLUMN || !typed)
        return true;
    checker->checks = malloc(sizeof *checker->checks);
    if (!checker->checks)
        return false;
    checker->check_count = 1;
    *checker->checks = value_check_for(checker->target.name, typed, STYLE_LINE, checker->rules);
    return true;
}

/* As if it had been fed the text that an append leaves out. */
static bool pass_left_out(struct line_checker *checker, struct error *err)
{
    checker->line = lines_left_out(checker->graph, &checker->target);
    checker->ids.count = checker->target.appended ? elements_of(checker)->count : 0;
    if (!checker->target.appended || checker->target.form != FORM_TABLE)
        return true;
    struct buffer header = {0};
    bool ok = table_header_print(&header, elements_of(checker), checker->target.scope, err) &&
              check_lines(checker, buffer_span(&header), err);
    buffer_free(&header);
    return ok;
}

struct line_checker *line_checker_new(const struct graph *graph, const struct edit_target *target,
                                      const struct rules *rules, struct error *err)
{
    struct line_checker *checker = calloc(1, sizeof *checker);
    if (checker) {
        checker->graph = retain(graph);
        checker->rules = rules;
        checker->target = *target;
        checker->target.notices = NULL;
        checker->target.key = target->key ? strdup(target->key) : NULL;
        checker->target.like = retain(target->like);
        checker->target.name = strdup(target->name ? target->name : "");
        if (target->form == FORM_NODE_IDS)
            checker->target.scope = SCOPE_NODES;
        checker->own_ids = id_parser_for(graph, checker->target.scope, rules);
        checker->node_ids = id_parser_for(graph, SCOPE_NODES, rules);
        checker->present.column = elements_of(checker)->present;
        checker->column = target->name ? graph_attribute(graph, target->scope, target->name) : NULL;
    }
    bool made = checker && checker->target.name && (checker->target.key || !target->key) &&
                add_column_check(checker);
    if (made ? pass_left_out(checker, err) : error_memory(err))
        return checker;
    line_checker_free(checker);
    return NULL;
}

void line_checker_free(struct line_checker *checker)
{
    if (!checker)
        return;
    for (size_t i = 0; i < checker->check_count; i++)
        value_check_free(&checker->checks[i]);
    free(checker->checks);
    row_reader_free(&checker->present);
    table_header_free(&checker->header);
    buffer_free(&checker->top);
    id_parser_free(&checker->own_ids);
    id_parser_free(&checker->node_ids);
    id_set_free(&checker->ids);
    node_set_free(&checker->nodes);
    free((char *)checker->target.name);
    free((char *)checker->target.key);
    release(checker->target.like);
    release(checker->graph);
    free(checker);
}
