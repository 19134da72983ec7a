#include "model/edit/table_header.h"

#include "model/edit/attribute.h"
#include "model/edit/ids.h"
#include "model/edit/table_text.h"

#include <errno.h>
#include <stdlib.h>

#define ATTRIBUTE_PREFIX "attrs/"

static const char *const key_names[ROLE_ATTRIBUTE] = {"id", "source", "target"};

static enum role key_count(enum scope scope)
{
    return scope == SCOPE_EDGES ? ROLE_ATTRIBUTE : ROLE_SOURCE;
}

static void find_exact_keys(struct table_header *header, enum scope scope, struct span line)
{
    while (line.size > 0) {
        struct span cell = text_cut(&line, '\t');
        for (enum role key = ROLE_ID; key < key_count(scope); key++)
            header->has[key] |= span_equal(cell, span_of(key_names[key]));
    }
}

/* "Id" and "Source", as Gephi writes them, are keys only if they can be nothing else. */
static enum role role_of(const struct table_header *header, const struct graph *graph,
                         enum scope scope, struct span cell)
{
    bool exists = name_find(&graph->scopes[scope], cell, false) != NULL;
    for (enum role key = ROLE_ID; key < key_count(scope); key++) {
        if (span_equal(cell, span_of(key_names[key])) ||
            (!exists && !header->has[key] && text_is(text_trim(cell), key_names[key])))
            return key;
    }
    if (exists)
        return ROLE_ATTRIBUTE;
    if (header->count == 0 && table_is_unnamed(cell))
        return ROLE_ROW_NUMBER;
    return text_blank(cell) ? ROLE_NONE : ROLE_ATTRIBUTE;
}

static bool name_heading(struct heading *heading, const struct elements *elements, struct span cell,
                         struct dictionary *names, struct error *err)
{
    if (span_starts_with(cell, ATTRIBUTE_PREFIX))
        cell = span_after(cell, strlen(ATTRIBUTE_PREFIX));
    else if (span_starts_with(cell, "\\\""))
        cell = span_after(cell, 1);
    const struct attribute *old;
    struct spelling new_name;
    if (!attribute_resolve(elements, cell, true, &old, &new_name, err))
        return false;
    heading->name = strdup(old ? old->name : new_name.text);
    return heading->name ? attribute_list_once(names, elements, heading->name, err)
                         : error_memory(err);
}

static bool read_headings(struct table_header *header, const struct graph *graph, enum scope scope,
                          struct span line, struct error *err)
{
    struct dictionary *names = dictionary_new(err);
    bool seen[ROLE_ATTRIBUTE] = {0};
    bool ok = names != NULL;
    while (ok && line.size > 0) {
        struct span cell = text_cut(&line, '\t');
        enum role role = role_of(header, graph, scope, cell);
        struct heading *heading = &header->headings[header->count++];
        heading->role = role;
        if (role == ROLE_ATTRIBUTE) {
            ok = name_heading(heading, &graph->scopes[scope], cell, names, err);
        } else if (role < ROLE_ATTRIBUTE) {
            ok = !seen[role] ||
                 error_set(err, EINVAL, "two columns are headed %s; head the attribute attrs/%s",
                           key_names[role], key_names[role]);
            seen[role] = header->has[role] = true;
        }
    }
    release(names);
    return ok;
}

bool table_header_parse(struct table_header *header, const struct graph *graph, enum scope scope,
                        struct span line, struct error *err)
{
    size_t cells = 1;
    for (size_t i = 0; i < line.size; i++)
        cells += line.data[i] == '\t';
    header->headings = bounded_calloc(cells, sizeof *header->headings);
    if (!header->headings)
        return error_memory(err);
    find_exact_keys(header, scope, line);
    if (!read_headings(header, graph, scope, line, err))
        return false;
    /* Without ids, rows could not be matched to the edges there are. */
    bool joins = header->has[ROLE_SOURCE] && header->has[ROLE_TARGET];
    if (header->has[ROLE_ID] || (joins && graph->scopes[scope].count == 0))
        return true;
    return error_set(err, EINVAL, "the header %s has no id column; %s", QUOTE(line.data, line.size),
                     joins ? "add one, left empty for new edges"
                           : "the first line must name the columns, and one of them id");
}

bool table_header_fit(const struct table_header *header, struct span row, struct span *id,
                      struct error *err)
{
    *id = span_of("");
    for (size_t i = 0; row.size > 0; i++) {
        struct span cell = text_cut(&row, '\t');
        enum role role = i < header->count ? header->headings[i].role : ROLE_NONE;
        if (role == ROLE_ID)
            *id = text_blank(cell) ? span_of("") : cell;
        if (role < ROLE_ROW_NUMBER || text_blank(cell) ||
            (role == ROLE_ROW_NUMBER && id_parse(cell, &(uint64_t){0}, &(struct error){0})))
            continue;
        return error_set(err, EINVAL,
                         "cell %zu, %s, has no header; name its column, or remove the cell", i + 1,
                         QUOTE(cell.data, cell.size));
    }
    return true;
}

void table_header_free(struct table_header *header)
{
    for (size_t i = 0; i < header->count; i++)
        free(header->headings[i].name);
    free(header->headings);
    *header = (struct table_header){0};
}

bool refusal_in_column(const struct heading *heading, struct error *err)
{
    const char *name = heading->role < ROLE_ATTRIBUTE ? key_names[heading->role] : heading->name;
    return err->code == EINVAL && error_prefix(err, "column %s: ", QUOTE(name, strlen(name)));
}
