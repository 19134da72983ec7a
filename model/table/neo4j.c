#include "model/table/neo4j.h"

#include "model/base/lines.h"

/* Labels and types get the names that Nexus gives them. */
static const struct {
    const char *word;
    enum role role;
    const char *name;
    struct type type;
} keywords[] = {
    {"ID", ROLE_ID, NULL, {0}},
    {"START_ID", ROLE_SOURCE, NULL, {0}},
    {"END_ID", ROLE_TARGET, NULL, {0}},
    {"IGNORE", ROLE_IGNORED, NULL, {KIND_STRING, 1}},
    {"LABEL", ROLE_ATTRIBUTE, "_labels", {KIND_MULTICATEGORY, 1}},
    {"TYPE", ROLE_ATTRIBUTE, "_type", {KIND_CATEGORY, 1}},
};
static const char *const number_types[] = {"int",   "long",   "short",   "byte",
                                           "float", "double", "boolean", NULL};
static const char *const text_types[] = {"string",   "char",      "point",    "date",
                                         "time",     "localtime", "datetime", "localdatetime",
                                         "duration", NULL};

static bool is_one_of(struct span word, const char *const *words)
{
    while (*words && !text_is(word, *words))
        words++;
    return *words;
}

/* If `text` ends in something between the two brackets, cuts that off and returns the inside. */
static struct span cut_brackets(struct span *text, const char brackets[2])
{
    if (text->size == 0 || text->data[text->size - 1] != brackets[1] ||
        !text_has(*text, brackets[0]))
        return (struct span){0};
    struct span inside = {text->data, text->size - 1};
    *text = text_cut(&inside, brackets[0]);
    return inside;
}

bool neo4j_parse(struct span heading, struct neo4j_field *field)
{
    cut_brackets(&heading, "{}");
    *field = (struct neo4j_field){.role = ROLE_ATTRIBUTE, .id_space = cut_brackets(&heading, "()")};
    const char *colon = heading.size > 0 ? memrchr(heading.data, ':', heading.size) : NULL;
    if (!colon)
        return false;
    field->name = text_trim((struct span){heading.data, (size_t)(colon - heading.data)});
    struct span word = span_after(heading, (size_t)(colon - heading.data) + 1);
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        if (!span_equal(word, span_of(keywords[i].word)))
            continue;
        field->role = keywords[i].role;
        field->type = keywords[i].type;
        if (keywords[i].name)
            field->name = span_of(keywords[i].name);
        return true;
    }
    bool is_array = cut_brackets(&word, "[]").data;
    if (is_array || is_one_of(word, text_types))
        field->type = (struct type){KIND_STRING, 1};
    return is_one_of(word, number_types) || is_one_of(word, text_types);
}

bool neo4j_find(struct span header, enum role role, size_t *column)
{
    for (*column = 0; header.size > 0; ++*column) {
        struct neo4j_field field;
        if (neo4j_parse(text_trim(text_cut(&header, '\t')), &field) && field.role == role)
            return true;
    }
    return false;
}
