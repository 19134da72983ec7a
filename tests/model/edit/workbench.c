#include "tests/model/edit/workbench.h"

#include "model/edit/structure.h"
#include "model/values/id_print.h"
#include "model/values/name.h"
#include "model/values/value_print.h"

#include <inttypes.h>
#include <stdlib.h>

struct graph *graph;
const struct rules *rules;
const struct column *like;
struct error err;
static struct buffer shown;

static bool any_attribute(enum scope scope, const char *name, struct type type, struct error *why)
{
    (void)scope, (void)name, (void)type, (void)why;
    return true;
}

static bool narrow_attribute(enum scope scope, const char *name, struct type type,
                             struct error *why)
{
    (void)scope;
    return (type.kind != KIND_F64 && type.kind != KIND_BOOL && strcmp(name, "banned") != 0) ||
           error_set(why, EINVAL, "needs a roomier format");
}

static bool any_missing(struct type type)
{
    return type.dimension > 0;
}

static bool only_category_missing(struct type type)
{
    return type.kind == KIND_CATEGORY;
}

static bool any_text(struct type type, struct span text, struct error *why)
{
    (void)type, (void)text, (void)why;
    return true;
}

static bool text_without_nul(struct type type, struct span text, struct error *why)
{
    (void)type;
    return text.size == 0 || !memchr(text.data, 0, text.size) || error_set(why, EINVAL, "no NUL");
}

static bool no_subnormal(struct type type, struct error *why)
{
    (void)type;
    return error_set(why, EINVAL, "no subnormal");
}

const struct rules roomy_rules = {
    .allow_attribute = any_attribute, .allow_missing = any_missing, .allow_text = any_text};
const struct rules narrow_rules = {.allow_attribute = narrow_attribute,
                                   .allow_missing = only_category_missing,
                                   .allow_text = text_without_nul,
                                   .allow_subnormal = no_subnormal,
                                   .renumbers = true};

int start_empty(void **state)
{
    (void)state;
    rules = &roomy_rules;
    like = NULL;
    become(graph_new(true, &err));
    return 0;
}

int start_sample(void **state)
{
    start_empty(state);
    put("nodes/schema", "name\tstring\nteam\tcategory\nyear\ti32\n");
    put("nodes/table.tsv", "id\tname\tteam\tyear\n0\tAda\tred\t1815\n1\tBo\tblue\t1985\n"
                           "2\tCy\tred\t2001\n5\tDi\t\\N\t1970\n");
    put("edges/schema", "weight\tf32\n");
    put("edges/table.tsv", "source\ttarget\tweight\n0\t1\t0.5\n1\t2\t2\n2\t5\t4\n");
    return 0;
}

int start_named(void **state)
{
    start_empty(state);
    graph->hyper_ends = hyper_ends_new(&err);
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        graph->scopes[scope].ids = column_filled(IDS_TYPE, 0, (struct cell){0}, &err);
    put("nodes/table.tsv", "id\tyear\na\t1\nb\t2\nc d\t3\nab\t0\nx;y\t5\n");
    put("edges/table.tsv", "id\tsource\ttarget\tweight\nab\ta\tb\t1\nsplit\ta;b\tc d\t2\n"
                           "club\tb;c d;x\\;y\t\\N\t3\nabout\tx\\;y\tab\t4\n");
    struct buffer slots = {0};
    slot_list_add(&slots, 3);
    become(graph_copy(graph, &err));
    assert_true(structure_hide(graph, SCOPE_NODES, &slots, &err));
    buffer_free(&slots);
    return 0;
}

int finish(void **state)
{
    (void)state;
    release(graph);
    graph = NULL;
    buffer_free(&shown);
    return 0;
}

static bool take(const char **path, const char *prefix)
{
    bool found = span_starts_with(span_of(*path), prefix);
    if (found)
        *path += strlen(prefix);
    return found;
}

struct edit_target target_of(const char *path)
{
    static const char *const files[] = {
        [FORM_COLUMN] = "attrs/",   [FORM_CATEGORIES] = "categories/", [FORM_SCHEMA] = "schema",
        [FORM_TABLE] = "table.tsv", [FORM_NODE_IDS] = "ids",           [FORM_EDGE_LIST] = "list",
        [FORM_SOURCE] = "source",   [FORM_TARGET] = "target",          [FORM_DIRECTED] = "directed",
        [FORM_UPDATE] = "update",   [FORM_REMOVE] = "remove",          [FORM_MERGE] = "merge"};
    struct edit_target target = {.scope = SCOPE_GRAPH, .like = like};
    if (!take(&path, "graph/"))
        target.scope = take(&path, "nodes/") || !take(&path, "edges/") ? SCOPE_NODES : SCOPE_EDGES;
    bool one_value = target.scope == SCOPE_GRAPH;
    if (take(&path, "by-id/")) {
        char *end;
        target.slot = strtoull(path, &end, 10);
        path = end + 1;
        one_value = true;
    }
    while (!files[target.form] || !take(&path, files[target.form]))
        assert_true(++target.form < COUNT_OF(files));
    if (target.form == FORM_COLUMN && one_value)
        target.form = FORM_VALUE;
    target.name = *path ? path : NULL;
    return target;
}

void become(struct graph *next)
{
    if (!next)
        fail_msg("refused: %s", err.message);
    release(graph);
    graph = next;
}

size_t checker_stops_at(const char *path, struct span text)
{
    struct edit_target target = target_of(path);
    struct line_checker *checker = line_checker_new(graph, &target, rules, &err);
    assert_non_null(checker);
    size_t fed = 1;
    while (fed <= text.size && line_checker_feed(checker, (struct span){text.data, fed}, &err))
        fed++;
    line_checker_free(checker);
    return fed <= text.size ? fed : 0;
}

bool try_put(const char *path, struct span text)
{
    bool stopped = checker_stops_at(path, text) > 0;
    struct error early = err;
    struct edit_target target = target_of(path);
    struct graph *edited = edit_text(graph, &target, text, rules, &err);
    if (edited && stopped)
        fail_msg("%s: only the checker refused: %s", path, early.message);
    if (edited)
        become(edited);
    return edited != NULL;
}

void put(const char *path, const char *text)
{
    if (!try_put(path, span_of(text)))
        fail_msg("%s:%" PRIu64 ": %s, for:\n%s", path, err.line, err.message, text);
}

struct graph *changed(const struct graph *from, struct change change)
{
    struct edit_target target = target_of(change.path);
    struct graph *result = edit_text(from, &target, span_of(change.text), rules, &err);
    assert_non_null(result);
    return result;
}

struct graph *merged(struct change ours, struct change theirs)
{
    struct graph *edited = changed(graph, ours);
    struct graph *current = changed(graph, theirs);
    struct graph *result = edit_rebase(graph, edited, current, rules, &err);
    release(edited);
    release(current);
    return result;
}

void put_changes_nothing(const char *path, struct span text)
{
    struct graph *before = retain(graph);
    if (!try_put(path, text) || graph != before)
        fail_msg("%s: %s, for:\n%.*s", path, graph == before ? err.message : "changed",
                 (int)text.size, text.data);
    release(before);
}

void refused(const char *path, const char *text, uint64_t line, const char *mention)
{
    if (try_put(path, span_of(text)))
        fail_msg("%s took:\n%s", path, text);
    assert_mentions(&err, mention);
    assert_int_equal(err.code, EINVAL);
    assert_int_equal(err.line, line);
}

static void show_value(const struct column *column, uint64_t slot, enum value_style style)
{
    struct block *block = column_block(column, slot / BLOCK_ROWS, &err);
    value_print(&shown, block, slot % BLOCK_ROWS, column->dictionary, style);
    release(block);
}

static void show_id(enum scope scope, uint64_t slot, enum form form)
{
    struct id_printer ids = {.reader.ids = graph->scopes[scope].ids,
                             .place = form == FORM_TABLE ? ESCAPE_CELL_START : ESCAPE_PLAIN,
                             .err = &err};
    id_print(&shown, &ids, slot, '\t');
    shown.size--;
    assert_true(id_printer_finish(&ids));
}

static void show_ends(uint64_t slot)
{
    struct block *block = column_block(graph->endpoints, slot / BLOCK_ROWS, &err);
    uint64_t ends[2];
    memcpy(ends, block->data + slot % BLOCK_ROWS * sizeof ends, sizeof ends);
    struct id_printer nodes = {.reader.ids = graph->scopes[SCOPE_NODES].ids,
                               .hyper_ends = graph->hyper_ends,
                               .place = ESCAPE_CELL_START,
                               .err = &err};
    id_print_end(&shown, &nodes, ends[0], '\t');
    id_print_end(&shown, &nodes, ends[1], '\t');
    shown.size--;
    assert_true(id_printer_finish(&nodes));
    release(block);
}

static void show_row(const struct edit_target *target, const size_t *order, uint64_t slot)
{
    const struct elements *elements = &graph->scopes[target->scope];
    if (target->form == FORM_COLUMN)
        show_value(graph_attribute(graph, target->scope, target->name), slot, STYLE_LINE);
    else if (target->form == FORM_EDGE_LIST)
        show_ends(slot);
    else
        show_id(target->scope, slot, target->form);
    if (target->form == FORM_TABLE && target->scope == SCOPE_EDGES) {
        buffer_add_char(&shown, '\t');
        show_ends(slot);
    }
    for (size_t i = 0; target->form == FORM_TABLE && i < elements->attribute_count; i++) {
        buffer_add_char(&shown, '\t');
        show_value(elements->attributes[order[i]].column, slot, STYLE_CELL);
    }
    buffer_add_char(&shown, '\n');
}

static void show_rows(const struct edit_target *target, const size_t *order)
{
    const struct elements *elements = &graph->scopes[target->scope];
    if (target->form == FORM_TABLE) {
        buffer_add_text(&shown, target->scope == SCOPE_EDGES ? "id\tsource\ttarget" : "id");
        for (size_t i = 0; i < elements->attribute_count; i++) {
            buffer_add_char(&shown, '\t');
            name_print_header(&shown, target->scope, elements->attributes[order[i]].name);
        }
        buffer_add_char(&shown, '\n');
    }
    uint64_t count = 0;
    for (uint64_t slot = 0; slot < elements->slots; slot++) {
        struct block *present = column_block(elements->present, slot / BLOCK_ROWS, &err);
        if (present->data[slot % BLOCK_ROWS]) {
            show_row(target, order, slot);
            count++;
        }
        release(present);
    }
    assert_int_equal(count, elements->count);
}

static void show_categories(const struct dictionary *dictionary)
{
    struct dictionary_entry *entries = dictionary_sorted(dictionary, &err);
    for (size_t i = 0; i < dictionary_count(dictionary); i++) {
        buffer_printf(&shown, "%d\t", entries[i].code);
        value_print_escaped(&shown, entries[i].label);
        buffer_add_char(&shown, '\n');
    }
    free(entries);
}

struct span show(const char *path)
{
    struct edit_target target = target_of(path);
    const struct elements *elements = &graph->scopes[target.scope];
    for (size_t i = 0; i < elements->attribute_count; i++)
        assert_int_equal(elements->attributes[i].column->slots, elements->slots);
    size_t *order = name_schema_order(elements, &err);
    shown.size = 0;
    if (target.form == FORM_VALUE) {
        show_value(graph_attribute(graph, target.scope, target.name), target.slot, STYLE_FILE);
    } else if (target.form == FORM_CATEGORIES) {
        show_categories(graph_attribute(graph, target.scope, target.name)->dictionary);
    } else if (target.form == FORM_SCHEMA) {
        for (size_t i = 0; i < elements->attribute_count; i++) {
            const struct attribute *attribute = &elements->attributes[order[i]];
            buffer_printf(&shown, "%s\t%s\n", name_spell(attribute->name).text,
                          type_name(attribute->column->type).text);
        }
    } else {
        show_rows(&target, order);
    }
    free(order);
    assert_non_null(buffer_text(&shown));
    return buffer_span(&shown);
}

void plant(enum scope scope, const char *name, struct type type, const struct cell *cells,
           const struct dictionary *dictionary)
{
    uint64_t slots = graph->scopes[scope].slots;
    struct block_builder builder = {.type = type};
    for (size_t i = 0; i < slots * type.dimension; i++)
        block_builder_add(&builder, cells[i]);
    struct block *block = block_builder_finish(&builder, &err);
    struct column *column = column_filled(type, slots, cells[0], &err);
    column_set_block(column, 0, block);
    column_set_dictionary(column, dictionary);
    become(graph_copy(graph, &err));
    assert_true(graph_set_attribute(graph, scope, name, column, &err));
    release(column);
    release(block);
    block_builder_free(&builder);
}
