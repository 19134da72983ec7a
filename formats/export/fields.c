#include "formats/export/export.h"

#include "model/values/name.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

static char *prefixed(char *name)
{
    char *longer;
    if (asprintf(&longer, "attrs/%s", name) < 0)
        longer = NULL;
    free(name);
    return longer;
}

static void fold_case(struct buffer *out, const char *name)
{
    for (out->size = 0; *name; name++)
        buffer_add_char(out, (char)tolower((unsigned char)*name));
}

struct namer {
    const struct graph *graph;
    enum scope scope;
    const struct naming *naming;
    struct dictionary *given; /* in lower case, where case is ignored */
    struct buffer folded;
};

static bool was_given(struct namer *namer, const char *name)
{
    fold_case(&namer->folded, name);
    return namer->naming->ignores_case &&
           dictionary_code(namer->given, buffer_span(&namer->folded), &(int32_t){0});
}

static char *name_for(struct namer *namer, const char *own)
{
    struct error ignored;
    bool allowed = namer->naming->rules->allow_text(IDS_TYPE, span_of(own), &ignored);
    if (allowed && !namer->naming->is_reserved(namer->scope, own) && !was_given(namer, own))
        return strdup(own);
    char *name = strdup(allowed ? own : name_spell(own).text);
    while (name && (was_given(namer, name) || graph_attribute(namer->graph, namer->scope, name)))
        name = prefixed(name);
    return name;
}

bool fields_load(struct fields *fields, const struct graph *graph, enum scope scope,
                 const struct naming *naming, struct error *err)
{
    const struct elements *elements = &graph->scopes[scope];
    *fields = (struct fields){.list = calloc(elements->attribute_count + 1, sizeof *fields->list)};
    struct namer namer = {graph, scope, naming, .given = dictionary_new(err)};
    bool ok = namer.given && (fields->list || error_memory(err));
    for (size_t i = 0; ok && i < elements->attribute_count; i++) {
        const struct attribute *attribute = &elements->attributes[i];
        char *name = name_for(&namer, attribute->name);
        fields->list[fields->count++] = (struct written_field){
            name, attribute->column,
            strcmp(attribute->name, "Label") == 0 && !elements_attribute(elements, "label")};
        ok = (name || error_memory(err)) && buffer_ok(&namer.folded, err) &&
             dictionary_add(namer.given, (int32_t)i, buffer_span(&namer.folded), err);
    }
    release(namer.given);
    buffer_free(&namer.folded);
    return ok;
}

void fields_free(struct fields *fields)
{
    for (size_t i = 0; i < fields->count; i++)
        free(fields->list[i].name);
    free(fields->list);
    *fields = (struct fields){0};
}

bool export_name_among(const char *name, const char *const *names)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names;
}
