#include "formats/csv/heading.h"

#include "model/lines.h"

#include <ctype.h>

/* Each list is best first, in lower case and with only letters and digits. */
static const char *const id_names[] = {"id",     "nodeid", "vertexid", "node",
                                       "vertex", "name",   "label"};
static const char *const end_names[][2] = {
    {"source", "target"},      {"src", "dst"},  {"from", "to"}, {"source", "destination"},
    {"origin", "destination"}, {"src", "dest"}, {"src", "tgt"}, {"node1", "node2"},
    {"vertex1", "vertex2"},    {"id1", "id2"},  {"u", "v"},     {"startid", "endid"},
};
static const char *const end_suffixes[] = {"", "id", "node", "nodeid", "name"};

#define COUNT(array) (sizeof(array) / sizeof *(array))

static bool counts(char c)
{
    return isalnum((unsigned char)c) || (unsigned char)c >= 0x80;
}

static bool take_word(struct span *heading, const char *word)
{
    while (heading->size > 0 && (*word || !counts(heading->data[0]))) {
        char c = heading->data[0];
        if (counts(c) && tolower((unsigned char)c) != *word++)
            return false;
        *heading = span_after(*heading, c == '\\' && heading->size > 1 ? 2 : 1); /* an escape */
    }
    return !*word;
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

bool csv_find_keys(struct span header, enum scope scope, size_t keys[2])
{
    for (size_t i = 0; scope == SCOPE_NODES && i < COUNT(id_names); i++) {
        if (find(header, id_names[i], "", &keys[0]))
            return true;
    }
    for (size_t i = 0; scope == SCOPE_EDGES && i < COUNT(end_names); i++) {
        for (size_t suffix = 0; suffix < COUNT(end_suffixes); suffix++) {
            if (find(header, end_names[i][0], end_suffixes[suffix], &keys[0]) &&
                find(header, end_names[i][1], end_suffixes[suffix], &keys[1]))
                return true;
        }
    }
    return false;
}
