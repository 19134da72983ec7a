#include "model/edit/table_header.h"

#include "model/edit/attribute.h"
#include "model/values/id_reader.h"

#include <errno.h>
#include <stdlib.h>

static const char *const key_names[ROLE_ATTRIBUTE] = {"id", "source", "target"};

static enum role key_count(enum scope scope)
{
    return scope == SCOPE_EDGES ? ROLE_ATTRIBUTE : ROLE_SOURCE;
}

/* "Id" is Gephi's, and "# id" numpy's. */
static bool may_be_key(struct span cell, enum role key)
{
    return text_is(text_trim(span_after(cell, span_starts_with(cell, "# "))), key_names[key]);
}

static bool find_key(struct span row, enum role key, size_t *column)
{
    for (*column = 0; row.size > 0; ++*column) {
        if (may_be_key(text_cut(&row, '\t'), key))
            return true;
    }
    return false;
}

static bool find_node_keys(const void *context, struct span row, size_t keys[2])
{
    (void)context;
    return find_key(row, ROLE_ID, &keys[0]);
}

static bool find_edge_keys(const void *context, struct span row, size_t keys[2])
{
    return find_node_keys(context, row, keys) ||
           (find_key(row, ROLE_SOURCE, &keys[0]) && find_key(row, ROLE_TARGET, &keys[1]));
}

static bool refuse_header(const void *context, struct span line, struct error *err)
{
    (void)context;
    if (line.size == 0)
        return refuse_emptying(err, "to remove every row, keep the header");
    return error_set(err, EINVAL,
                     "the header %s has no id column; the first line must name the columns, and "
                     "one of them id",
                     QUOTE(line.data, line.size));
}

bool table_options_for(const struct graph *graph, enum scope scope, struct table_options *options,
                       struct error *err)
{
    struct id_reader ids = {.ids = graph->scopes[scope].ids};
    uint64_t slot = NO_ELEMENT;
    bool ok = !ids.ids || id_reader_find(&ids, span_of(key_names[ROLE_ID]), &slot, err);
    *options = (struct table_options){
        .escaped = true,
        .header = HEADER_WITH_KEYS,
        .find_keys = scope == SCOPE_EDGES ? find_edge_keys : find_node_keys,
        .refuse_header = refuse_header,
        .comments = scope == SCOPE_EDGES ? COMMENTS_SPACED_OR_UNSPLIT : COMMENTS_SPACED,
        .keeps_rows = true,
        .text_ids = ids.ids != NULL,
        .header_is_a_row = slot != NO_ELEMENT,
    };
    id_reader_free(&ids);
    return ok;
}

bool table_header_print(struct buffer *out, const struct elements *elements, enum scope scope,
                        struct error *err)
{
    size_t *order = name_schema_order(elements, err);
    if (!order)
        return false;
    buffer_add_text(out, scope == SCOPE_EDGES ? "id\tsource\ttarget" : "id");
    for (size_t i = 0; i < elements->attribute_count; i++) {
        buffer_add_char(out, '\t');
        name_print_header(out, scope, elements->attributes[order[i]].name);
    }
    buffer_add_char(out, '\n');
    free(order);
    return buffer_ok(out, err);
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
            (!exists && !header->has[key] && may_be_key(cell, key)))
            return key;
    }
    return exists ? ROLE_ATTRIBUTE : heading_role(cell, header->count);
}

bool table_heading_name(struct heading *heading, const struct elements *elements, struct span cell,
                        struct dictionary *names, struct error *err)
{
    const struct attribute *old;
    struct spelling new_name;
    if (!attribute_resolve(elements, heading_spelling(cell), true, &old, &new_name, err))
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
            ok = table_heading_name(heading, &graph->scopes[scope], cell, names, err);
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
    if (!table_header_reserve(header, line, err))
        return false;
    find_exact_keys(header, scope, line);
    if (!read_headings(header, graph, scope, line, err))
        return false;
    /* Without ids, rows could not be matched to the edges there are. */
    bool joins = header->has[ROLE_SOURCE] && header->has[ROLE_TARGET];
    if (header->has[ROLE_ID] || (joins && graph->scopes[scope].count == 0))
        return true;
    if (!joins)
        return refuse_header(NULL, line, err);
    return error_set(err, EINVAL,
                     "the header %s has no id column; add one, left empty for new edges",
                     QUOTE(line.data, line.size));
}

bool refusal_in_column(const struct heading *heading, struct error *err)
{
    const char *name = heading->role < ROLE_ATTRIBUTE ? key_names[heading->role] : heading->name;
    return err->code == EINVAL && error_prefix(err, "column %s: ", QUOTE(name, strlen(name)));
}
