/* Reads the table of an update, and decides what each column is for. */
#include "model/edit/attribute.h"
#include "model/edit/id_parser.h"
#include "model/edit/table_header.h"
#include "model/edit/update.h"
#include "model/table/key_columns.h"
#include "model/table/neo4j.h"
#include "model/table/numerals.h"

#include <errno.h>
#include <inttypes.h>

static const struct elements *elements_of(const struct update *update)
{
    return &update->request->graph->scopes[update->scope];
}

/* "Id" or "ID" will do, unless an attribute has that name. */
static bool find_id(const struct update *update, struct span header, size_t *column)
{
    if (!key_column_named(header, "id", column))
        return update->scope == SCOPE_NODES && neo4j_find(header, ROLE_ID, column);
    struct span heading = text_trim(cells_at(header, *column));
    return span_equal(heading, span_of("id")) || !name_find(elements_of(update), heading, false);
}

/* The column of the attribute that names the nodes of a key view. */
static bool find_key(const struct update *update, struct span header, size_t *column)
{
    const char *key = update->scope == SCOPE_NODES ? update->request->target->key : NULL;
    struct span rest = header;
    for (*column = 0; key && rest.size > 0; ++*column) {
        struct span spelled = heading_spelling(text_trim(text_cut(&rest, '\t')));
        const struct attribute *attribute = name_find(elements_of(update), spelled, true);
        if (attribute && strcmp(attribute->name, key) == 0)
            return true;
    }
    return key && key_column_named(header, key, column) &&
           !name_find(elements_of(update), text_trim(cells_at(header, *column)), false);
}

static bool find_keys(const void *context, struct span row, size_t keys[2])
{
    const struct update *update = context;
    return find_id(update, row, &keys[0]) || find_key(update, row, &keys[0]) ||
           (update->scope == SCOPE_EDGES && key_columns_of_ends(row, keys));
}

static bool refuse_header(const void *context, struct span line, struct error *err)
{
    (void)context;
    if (line.size == 0)
        return error_set(err, EINVAL, "there are only comments here; write a header and rows");
    return error_set(err, EINVAL,
                     "%s is no header; start with a line such as id,age that names the column of "
                     "ids and those to set",
                     QUOTE(line.data, line.size));
}

static bool cut_rows(struct update *update, struct error *err)
{
    bool edges = update->scope == SCOPE_EDGES;
    struct lines lines = {.rest = update->request->text};
    struct table_options options = {
        .name = update->file,
        .escaped = true,
        .header = edges ? HEADER_OR_NUMBERS : HEADER_WITH_KEYS,
        .any_header = true,
        .find_keys = find_keys,
        .refuse_header = refuse_header,
        .context = update,
        .comments = elements_of(update)->ids && !edges ? COMMENTS_SPACED_AND_UNSPLIT
                                                       : COMMENTS_SPACED_OR_UNSPLIT,
    };
    /* Tabs mean text cut from the tree, with its escapes. In a CSV, a backslash is text. */
    struct table_start start;
    if (!table_find_start(lines, &options, &start, err))
        return false;
    options.escaped = update->escaped = start.syntax.separator == '\t';
    options.notices = update->request->target->notices;
    return table_read(&update->table, lines, &options, err);
}

/* A typed table has no titles or comments, so every line below the first is a row. */
static bool cut_typed_rows(struct update *update, struct error *err)
{
    struct span rest = update->request->text;
    struct table *table = &update->table;
    *table = (struct table){.separator = '\t', .header = text_cut(&rest, '\n'), .header_line = 1};
    table->rows = array_new(text_count(rest, '\n') + 1, sizeof *table->rows, err);
    for (uint32_t line = 1; table->rows && rest.size > 0; line++)
        table->rows[table->row_count++] = (struct table_row){text_cut(&rest, '\n'), line};
    update->escaped = true;
    return table->rows;
}

/* As convert reads an edge list without a header. */
static bool assume_header(struct update *update, struct span *header, struct error *err)
{
    const struct table *table = &update->table;
    struct span first = table->row_count > 0 ? table->rows[0].rest : span_of("");
    struct span third = text_trim(cells_at(first, 2));
    if (cells_count(first) != 3 ||
        !(numerals_is_number(third, '.') || numerals_is_number(third, ',')))
        return refuse_header(update, first, err);
    *header = span_of("source\ttarget\tweight");
    notice(update->request->target->notices,
           "%s:%" PRIu64
           ": there is no header, so the cells are taken as source, target and weight",
           update->file, table->header_line);
    return true;
}

static bool names_element(const struct update *update, struct span text)
{
    struct id_parser ids = id_parser_for(update->request->graph, update->scope, NULL);
    uint64_t slot = NO_ELEMENT;
    bool found = id_parser_find(&ids, text, &slot, &(struct error){0}) && slot != NO_ELEMENT;
    id_parser_free(&ids);
    return found;
}

/* The first column, unless the first row shows that the ids are in another. */
static size_t likely_id_column(const struct update *update, struct span header)
{
    const struct table *table = &update->table;
    if (update->scope != SCOPE_NODES || table->row_count == 0)
        return 0;
    struct span row = table->rows[0].rest;
    bool named = elements_of(update)->ids;
    if (named && names_element(update, cells_at(row, 0)))
        return 0;
    size_t column;
    if (key_column_of_ids(header, &column) && names_element(update, cells_at(row, column)) &&
        (named || !name_find(elements_of(update), text_trim(cells_at(header, column)), true)))
        return column;
    /* pandas and R put row numbers first, under no heading. */
    return named && heading_is_unnamed(cells_at(header, 0)) && text_is_digits(cells_at(row, 0)) &&
           cells_count(header) > 2;
}

/* Where no heading is id or the key's name. Gives a notice if the choice is doubtful. */
static bool guess_id_column(struct update *update, struct span header, struct error *err)
{
    size_t column = update->keys[ROLE_ID] = likely_id_column(update, header);
    struct span heading = text_trim(cells_at(header, column));
    bool named = elements_of(update)->ids;
    update->header.has[ROLE_ID] = update->guessed_ids = true;
    if (column == 0 && (names_element(update, heading) || (!named && text_is_digits(heading))))
        return refuse_header(update, header, err);
    /* Any whole numbers pass for ids, so a column of ages would be taken without a word. */
    size_t headed;
    if (!named && (update->scope == SCOPE_EDGES || name_find(elements_of(update), heading, true) ||
                   !key_column_of_ids(header, &headed) || headed != column))
        notice(update->request->target->notices,
               "%s:%" PRIu64 ": no column is headed id, so the first, %s, is taken as ids of %s",
               update->file, update->table.header_line, QUOTE(heading.data, heading.size),
               scope_name(update->scope));
    return true;
}

static bool choose_keys(struct update *update, struct span header, struct error *err)
{
    bool *has = update->header.has;
    size_t *keys = update->keys;
    has[ROLE_ID] =
        find_id(update, header, &keys[ROLE_ID]) || find_key(update, header, &keys[ROLE_ID]);
    if (update->scope == SCOPE_EDGES) {
        /* Beside ids, ends are values to set, so only the tree's own headings are taken for them.
         */
        if (has[ROLE_ID]) {
            has[ROLE_SOURCE] = key_column_named(header, "source", &keys[ROLE_SOURCE]);
            has[ROLE_TARGET] = key_column_named(header, "target", &keys[ROLE_TARGET]);
        } else {
            has[ROLE_SOURCE] = has[ROLE_TARGET] = key_columns_of_ends(header, &keys[ROLE_SOURCE]);
        }
    }
    return has[ROLE_ID] || has[ROLE_SOURCE] || guess_id_column(update, header, err);
}

static enum role role_of(const struct update *update, struct span text, size_t column)
{
    for (enum role key = ROLE_ID; key < ROLE_ATTRIBUTE; key++) {
        if (update->header.has[key] && update->keys[key] == column)
            return key;
    }
    return heading_role(text, column);
}

static bool add_heading(struct update *update, struct span text, bool neo4j,
                        struct dictionary *names, struct error *err)
{
    const struct elements *elements = elements_of(update);
    size_t column = update->header.count++;
    struct heading *heading = &update->header.headings[column];
    heading->role = role_of(update, text, column);
    struct neo4j_field field;
    if (heading->role == ROLE_ATTRIBUTE && neo4j && neo4j_parse(text_trim(text), &field)) {
        heading->role = field.role == ROLE_IGNORED ? ROLE_IGNORED : ROLE_ATTRIBUTE;
        update->types[column] = field.type;
        text = field.name;
    }
    if (heading->role != ROLE_ATTRIBUTE)
        return true;
    if (span_equal(text_trim(text), span_of("id")))
        return error_set(err, EINVAL, "two columns are headed id; head the attribute attrs/id");
    /* Gephi writes Weight. */
    if (update->scope == SCOPE_EDGES && text_is(text_trim(text), "weight") &&
        !name_find(elements, text_trim(text), false))
        text = span_of("weight");
    struct buffer plain = {0};
    if (!update->escaped)
        escape_undo(&plain, text, ESCAPE_PLAIN);
    bool ok = buffer_ok(&plain, err) &&
              table_heading_name(heading, elements, update->escaped ? text : buffer_span(&plain),
                                 names, err);
    buffer_free(&plain);
    return ok;
}

static bool read_header(struct update *update, struct error *err)
{
    struct span header = update->table.header;
    if ((header.size == 0 && !assume_header(update, &header, err)) ||
        !table_header_reserve(&update->header, header, err) || !choose_keys(update, header, err))
        return false;
    update->types = bounded_calloc(text_count(header, '\t') + 1, sizeof *update->types);
    if (!update->types)
        return error_memory(err);
    const struct type *stated = update->request->target->types;
    if (stated)
        memcpy(update->types, stated, (text_count(header, '\t') + 1) * sizeof *stated);
    bool neo4j = !stated && neo4j_find(header, update->scope == SCOPE_EDGES ? ROLE_SOURCE : ROLE_ID,
                                       &(size_t){0});
    struct dictionary *names = dictionary_new(err);
    bool ok = names != NULL;
    while (ok && header.size > 0)
        ok = add_heading(update, text_cut(&header, '\t'), neo4j, names, err);
    release(names);
    return ok;
}

bool update_read_table(struct update *update, struct error *err)
{
    return (update->request->target->types ? cut_typed_rows : cut_rows)(update, err) &&
           (read_header(update, err) || refusal_at(err, update->table.header_line));
}
