#include "formats/csv/heading.h"

#include "formats/csv/neo4j.h"
#include "model/values/name.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>

/* Netzschleuder's edges refer to this column, even if there is also an id. */
#define INDEX_HEADING "# index"

/* Each list is best first, in lower case and with only letters and digits. */
static const char *const id_names[] = {"id",     "nodeid", "vertexid", "node",
                                       "vertex", "name",   "label"};
static const char *const end_names[][2] = {
    {"source", "target"},      {"src", "dst"},     {"from", "to"},      {"source", "destination"},
    {"origin", "destination"}, {"src", "dest"},    {"src", "tgt"},      {"node1", "node2"},
    {"vertex1", "vertex2"},    {"id1", "id2"},     {"u", "v"},          {"startid", "endid"},
    {"protein1", "protein2"},  {"gene1", "gene2"}, {"citing", "cited"}, {"sender", "recipient"},
    {"sender", "receiver"},
};
static const char *const end_suffixes[] = {"", "id", "node", "nodeid", "name"};

static bool counts(char c)
{
    return isalnum((unsigned char)c) || (unsigned char)c >= 0x80;
}

/* Takes `word` off the heading. Case, spaces and punctuation count in neither. */
static bool take_word(struct span *heading, const char *word)
{
    for (;;) {
        while (*word && !counts(*word))
            word++;
        while (heading->size > 0 && !counts(heading->data[0]))
            *heading = span_after(*heading, heading->data[0] == '\\' && heading->size > 1 ? 2 : 1);
        if (!*word || heading->size == 0 ||
            tolower((unsigned char)heading->data[0]) != tolower((unsigned char)*word))
            return !*word;
        *heading = span_after(*heading, 1);
        word++;
    }
}

static bool find(struct span header, const char *name, const char *suffix, size_t *index)
{
    for (*index = 0; header.size > 0; ++*index) {
        struct span heading = text_cut(&header, '\t');
        if (take_word(&heading, name) && take_word(&heading, suffix) && heading.size == 0)
            return true;
    }
    return false;
}

static bool find_exactly(struct span header, const char *name, size_t *index)
{
    for (*index = 0; header.size > 0; ++*index) {
        if (span_equal(text_trim(text_cut(&header, '\t')), span_of(name)))
            return true;
    }
    return false;
}

static bool find_named(struct span header, const char *name, size_t *index)
{
    return find_exactly(header, name, index) || find(header, name, "", index);
}

static bool find_id(struct span header, const char *named, size_t *index)
{
    if (named)
        return find_named(header, named, index);
    if (find_exactly(header, INDEX_HEADING, index) || neo4j_find(header, ROLE_ID, index))
        return true;
    for (size_t i = 0; i < COUNT_OF(id_names); i++) {
        if (find(header, id_names[i], "", index))
            return true;
    }
    return false;
}

static bool find_ends(struct span header, const char *const named[2], size_t keys[2])
{
    if (named[0])
        return find_named(header, named[0], &keys[0]) && find_named(header, named[1], &keys[1]) &&
               keys[0] != keys[1];
    if (neo4j_find(header, ROLE_SOURCE, &keys[0]) && neo4j_find(header, ROLE_TARGET, &keys[1]))
        return true;
    for (size_t i = 0; i < COUNT_OF(end_names); i++) {
        for (size_t suffix = 0; suffix < COUNT_OF(end_suffixes); suffix++) {
            if (find(header, end_names[i][0], end_suffixes[suffix], &keys[0]) &&
                find(header, end_names[i][1], end_suffixes[suffix], &keys[1]))
                return true;
        }
    }
    return false;
}

bool csv_find_keys(const struct sheet *sheet, struct span header, size_t keys[2])
{
    return sheet->scope == SCOPE_NODES ? find_id(header, sheet->options->id, &keys[0])
                                       : find_ends(header, sheet->options->ends, keys);
}

struct naming {
    struct sheet *sheet;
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

static enum role role_of(const struct sheet *sheet, struct span text, size_t column)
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
    struct sheet *sheet = naming->sheet;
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
            sheet->states.sides[heading->role == ROLE_TARGET] = field.id_space;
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

bool csv_name_columns(struct sheet *sheet, struct error *err)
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
        sheet->states.direction = IMPORT_DIRECTED;
    bool ok = table_header_reserve(&sheet->header, header, err);
    for (size_t i = 0; ok && i < count; i++)
        ok = name_column(&naming, text_trim(text_cut(&header, '\t')), err);
    buffer_free(&naming.name);
    return ok;
}
