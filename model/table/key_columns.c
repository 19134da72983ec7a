#include "model/table/key_columns.h"

#include "model/base/lines.h"
#include "model/table/neo4j.h"

#include <ctype.h>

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

static bool find(struct span header, const char *name, const char *suffix, size_t *column)
{
    for (*column = 0; header.size > 0; ++*column) {
        struct span heading = text_cut(&header, '\t');
        if (take_word(&heading, name) && take_word(&heading, suffix) && heading.size == 0)
            return true;
    }
    return false;
}

static bool find_exactly(struct span header, const char *name, size_t *column)
{
    for (*column = 0; header.size > 0; ++*column) {
        if (span_equal(text_trim(text_cut(&header, '\t')), span_of(name)))
            return true;
    }
    return false;
}

bool key_column_named(struct span header, const char *name, size_t *column)
{
    return find_exactly(header, name, column) || find(header, name, "", column);
}

bool key_column_of_ids(struct span header, size_t *column)
{
    if (find_exactly(header, INDEX_HEADING, column) || neo4j_find(header, ROLE_ID, column))
        return true;
    for (size_t i = 0; i < COUNT_OF(id_names); i++) {
        if (find(header, id_names[i], "", column))
            return true;
    }
    return false;
}

bool key_columns_of_ends(struct span header, size_t columns[2])
{
    if (neo4j_find(header, ROLE_SOURCE, &columns[0]) &&
        neo4j_find(header, ROLE_TARGET, &columns[1]))
        return true;
    for (size_t i = 0; i < COUNT_OF(end_names); i++) {
        for (size_t suffix = 0; suffix < COUNT_OF(end_suffixes); suffix++) {
            if (find(header, end_names[i][0], end_suffixes[suffix], &columns[0]) &&
                find(header, end_names[i][1], end_suffixes[suffix], &columns[1]))
                return true;
        }
    }
    return false;
}
