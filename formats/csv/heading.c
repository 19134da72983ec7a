/* What the headings of an edge list or a table of nodes mean. */
#include "formats/csv/read.h"

#include "model/table/key_columns.h"
#include "model/table/neo4j.h"
#include "model/values/name.h"

#include <errno.h>
#include <stdlib.h>

bool csv_find_keys(const struct csv_sheet *sheet, struct span header, size_t keys[2])
{
    const char *id = sheet->options->id;
    const char *const *ends = sheet->options->ends;
    if (sheet->scope == SCOPE_NODES)
        return id ? key_column_named(header, id, &keys[0]) : key_column_of_ids(header, &keys[0]);
    if (!ends[0])
        return key_columns_of_ends(header, keys);
    return key_column_named(header, ends[0], &keys[0]) &&
           key_column_named(header, ends[1], &keys[1]) && keys[0] != keys[1];
}

struct naming {
    struct csv_sheet *sheet;
    bool neo4j;
    bool lone_weight; /* one heading is "weight", in whatever case */
    struct buffer name;
};

static bool set_name(struct naming *naming, struct heading *heading, struct span text,
                     struct error *err)
{
    struct spelling spelling;
    naming->name.size = 0;
    if (!naming->sheet->options->escaped)
        escape_undo(&naming->name, text, ESCAPE_PLAIN);
    else if (name_unspell(heading_spelling(text), &spelling, err))
        buffer_add_text(&naming->name, spelling.text);
    else
        return false;
    heading->name = buffer_text(&naming->name) ? strdup(naming->name.data) : NULL;
    return heading->name || error_memory(err);
}

static enum role role_of(const struct csv_sheet *sheet, struct span text, size_t column)
{
    const size_t *keys = sheet->table.keys;
    if (sheet->scope == SCOPE_NODES)
        return column == keys[0] ? ROLE_ID : heading_role(text, column);
    if (column == keys[0] || column == keys[1])
        return column == keys[0] ? ROLE_SOURCE : ROLE_TARGET;
    if (sheet->options->escaped && span_equal(text, span_of("id")))
        return ROLE_IGNORED;
    return heading_role(text, column);
}

static bool name_column(struct naming *naming, struct span text, struct error *err)
{
    struct csv_sheet *sheet = naming->sheet;
    size_t column = sheet->header.count++;
    struct heading *heading = &sheet->header.headings[column];
    heading->role = role_of(sheet, text, column);
    bool is_key = heading->role < ROLE_ATTRIBUTE;
    bool has_name = heading->role == ROLE_ATTRIBUTE || heading->role == ROLE_IGNORED;
    if (is_key)
        sheet->header.has[heading->role] = true;
    struct neo4j_field field;
    if (naming->neo4j && neo4j_parse(text, &field)) {
        if (is_key)
            sheet->claims.sides[heading->role == ROLE_TARGET] = field.id_space;
        if (has_name && field.role == ROLE_IGNORED)
            heading->role = ROLE_IGNORED;
        /* Neo4j also keeps a node's id as a property, if it has a name. */
        has_name |= heading->role == ROLE_ID && field.name.size > 0;
        sheet->types[column] = field.type;
        text = field.name.size > 0 ? field.name : text;
    }
    /* Gephi writes Weight, and the formats know an edge's weight only in lower case. */
    if (naming->lone_weight && text_is(text, "weight"))
        text = span_of("weight");
    return !has_name || set_name(naming, heading, text, err);
}

static bool has_lone_weight(struct span header)
{
    size_t alike = 0;
    while (header.size > 0)
        alike += text_is(text_trim(text_cut(&header, '\t')), "weight");
    return alike == 1;
}

bool csv_name_columns(struct csv_sheet *sheet, struct error *err)
{
    bool edges = sheet->scope == SCOPE_EDGES;
    bool made = sheet->made_header.size > 0;
    struct span header = made ? buffer_span(&sheet->made_header) : sheet->table.header;
    size_t count = cells_count(header);
    if (count > ATTRIBUTES_MAX)
        return error_set(err, EINVAL, "the table has more than %zu columns; remove some",
                         ATTRIBUTES_MAX);
    if (!sheet->types && !(sheet->types = calloc(count, sizeof *sheet->types)))
        return error_memory(err);
    struct naming naming = {
        sheet, .neo4j = !made && neo4j_find(header, edges ? ROLE_SOURCE : ROLE_ID, &(size_t){0}),
        .lone_weight = edges && !sheet->options->escaped && has_lone_weight(header)};
    if (naming.neo4j && edges)
        sheet->claims.direction = IMPORT_DIRECTED;
    bool ok = table_header_reserve(&sheet->header, header, err);
    for (size_t i = 0; ok && i < count; i++)
        ok = name_column(&naming, text_trim(text_cut(&header, '\t')), err);
    buffer_free(&naming.name);
    return ok;
}
