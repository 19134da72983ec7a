#include "fs/paths/children.h"

#include "model/base/lines.h"
#include "model/base/number.h"
#include "model/graph/rows.h"
#include "model/query/derived.h"

static struct place child_of(const struct place *directory, enum place_kind kind)
{
    return (struct place){.kind = kind,
                          .scope = directory->scope,
                          .slot = directory->slot,
                          .id = directory->id,
                          .root = directory->root};
}

static bool is_fixed_in(enum place_kind kind, const struct place *directory)
{
    const struct kind_row *row = &place_kinds[kind];
    if (!row->name || row->parent != directory->kind ||
        (row->scopes != 0 && !(row->scopes & (1 << directory->scope))))
        return false;
    if (kind == PLACE_CONTROL)
        return !directory->root;
    return !place_is_fleeting(directory) || (kind != PLACE_README && kind != PLACE_CHUNKS);
}

/* Only the way a number is printed names it, so that an element has one directory. */
static bool parse_number(const char *name, uint64_t *number)
{
    const char *end = name + strlen(name);
    bool plain = (name[0] >= '1' && name[0] <= '9') || strcmp(name, "0") == 0;
    return plain && number_parse_u64(name, end, number) == end;
}

static struct root *root_named(const struct place *directory, const char *name, struct roots *roots)
{
    static const enum view_kind view_kinds[PLACE_KINDS] = {
        [PLACE_KEYS] = VIEW_KEY,
        [PLACE_WHERE] = VIEW_WHERE,
        [PLACE_WHERE_EDGE] = VIEW_WHERE_EDGE,
        [PLACE_HOPS] = VIEW_AROUND,
    };
    uint64_t edit;
    if (directory->kind == PLACE_CONTROL)
        return strcmp(name, ORIGINAL_NAME) == 0 ? root_original() : NULL;
    if (directory->kind == PLACE_HISTORY)
        return roots && parse_number(name, &edit) ? roots_past(roots, edit) : NULL;
    /* Editors and file managers look for dot files everywhere. */
    if (!roots || name[0] == '.')
        return NULL;
    return roots_view(roots, directory->root,
                      (struct view_step){view_kinds[directory->kind], directory->slot, name});
}

static bool variable_child(const struct place *directory, const char *name, struct roots *roots,
                           struct place *child)
{
    enum place_kind kind = PLACE_ROOT + 1;
    while (kind < PLACE_KINDS &&
           (place_kinds[kind].name || place_kinds[kind].parent != directory->kind))
        kind++;
    if (kind == PLACE_KINDS) {
        bool holds_roots = place_is(directory, HOLDS_VIEWS) || directory->kind == PLACE_HISTORY ||
                           directory->kind == PLACE_CONTROL;
        *child = (struct place){.root = holds_roots ? root_named(directory, name, roots) : NULL};
        return child->root;
    }
    *child = child_of(directory, kind);
    if (kind == PLACE_ELEMENT || kind == PLACE_HOPS)
        return parse_number(name, &child->slot);
    if (kind == PLACE_SCOPE) {
        while (child->scope < SCOPE_COUNT && strcmp(scope_name(child->scope), name) != 0)
            child->scope++;
        return child->scope < SCOPE_COUNT;
    }
    memcpy(child->name.text, name, strlen(name) + 1);
    while (kind == PLACE_DERIVED_COLUMN && strcmp(derived_name(child->slot), name) != 0)
        if (++child->slot == DERIVED_COUNT)
            return false;
    return true;
}

bool place_child(const struct place *directory, const char *name, struct roots *roots,
                 struct place *child)
{
    if (strlen(name) > SPELLING_MAX || !place_is(directory, DIRECTORY))
        return false;
    for (enum place_kind kind = 0; kind < PLACE_KINDS; kind++) {
        if (is_fixed_in(kind, directory) && strcmp(place_kinds[kind].name, name) == 0) {
            *child = child_of(directory, kind);
            return true;
        }
    }
    return variable_child(directory, name, roots, child);
}

/* In a key view, a name that several nodes share. */
static bool explain_unknown(const struct place_data *data, const char *name, struct error *err)
{
    struct buffer why = {0};
    bool plain = !data->view || !view_explain_name(data->view, name, &why) || !buffer_text(&why);
    if (!plain)
        error_set(err, NAMES_NOTHING, "%s", why.data);
    buffer_free(&why);
    return plain;
}

bool place_find_element(const struct place *directory, const struct place_data *data,
                        const char *name, struct place *child, bool *possible, struct error *err)
{
    struct id_reader reader = {.ids = data->graph->scopes[directory->scope].ids};
    if (!reader.ids) {
        *possible = place_child(directory, name, NULL, child);
        return true;
    }
    *child = child_of(directory, PLACE_ELEMENT);
    *possible = name[0] != '.' && strlen(name) <= SPELLING_MAX;
    if (!*possible)
        return true;
    memcpy(child->id.text, name, strlen(name) + 1);
    bool ok = id_reader_find_spelled(&reader, name, &child->slot, err);
    id_reader_free(&reader);
    return ok && (child->slot != NO_ELEMENT || directory->scope != SCOPE_NODES ||
                  explain_unknown(data, name, err));
}

bool place_parse_views(struct roots *roots, const char *path, struct root **root, struct error *err)
{
    struct place place = {.kind = PLACE_ROOT};
    bool ok = true;
    for (struct span rest = span_of(path); ok && rest.size > 0;) {
        struct span part = text_cut(&rest, '/');
        struct spelling name = {0};
        struct place directory = place;
        if (part.size > SPELLING_MAX)
            return error_set(err, ENAMETOOLONG, "%s is longer than %d bytes; chain two views",
                             QUOTE(part.data, part.size), SPELLING_MAX);
        memcpy(name.text, part.data, part.size);
        if (part.size > 0 && strcmp(name.text, ".") != 0)
            ok = place_child(&directory, name.text, roots, &place) &&
                 (place.kind == PLACE_ROOT || place_is(&place, HOLDS_VIEWS));
    }
    *root = place.root;
    return (ok && place.kind == PLACE_ROOT) ||
           error_set(err, EINVAL,
                     "%s is no view; a view is key/ATTR, where/QUERY, where-edge/QUERY or "
                     "around/HOPS/ID, or a chain of those",
                     QUOTE(path, strlen(path)));
}

static bool visit_name(const struct place *directory, const char *name, place_visitor *visit,
                       void *context)
{
    struct place child;
    return !place_child(directory, name, NULL, &child) || visit(context, name, &child);
}

/* `rm -rf` of a view that hides elements has to be harmless, so it never lists by-id. */
static bool is_listed(enum place_kind kind, const struct place_data *data, bool list_all)
{
    unsigned traits = place_kinds[kind].traits;
    if (place_data_is_view(data) &&
        (kind == PLACE_CHUNKS || (kind == PLACE_BY_ID && data->view->hides)))
        return false;
    return !(traits & HOLDS_VIEWS) && (list_all || !(traits & UNLISTED));
}

void place_list(const struct place *directory, const struct place_data *data, bool list_all,
                place_visitor *visit, void *context)
{
    enum place_kind parent = directory->kind;
    bool more = parent != PLACE_CONTROL || visit_name(directory, ORIGINAL_NAME, visit, context);
    for (enum place_kind kind = 0; more && kind < PLACE_KINDS; kind++)
        if (is_fixed_in(kind, directory) && is_listed(kind, data, list_all))
            more = visit_name(directory, place_kinds[kind].name, visit, context);
    for (enum scope scope = 0; more && parent == PLACE_ROOT && scope < SCOPE_COUNT; scope++)
        more = visit_name(directory, scope_name(scope), visit, context);
    for (enum derived which = 0; more && parent == PLACE_DERIVED && which < DERIVED_COUNT; which++)
        more = visit_name(directory, derived_name(which), visit, context);
    for (size_t i = 0; more && parent == PLACE_CHUNKS && i < data->container->chunk_count; i++)
        if (list_all || !data->container->chunks[i].unlisted)
            more = visit_name(directory, data->container->chunks[i].name, visit, context);

    bool only_labelled = parent == PLACE_CATEGORIES;
    if (!only_labelled && parent != PLACE_ATTRS && parent != PLACE_ELEMENT_ATTRS)
        return;
    const struct elements *elements = &data->graph->scopes[directory->scope];
    for (size_t i = 0; more && i < elements->attribute_count; i++) {
        const struct attribute *attribute = &elements->attributes[i];
        struct spelling spelling = name_spell(attribute->name);
        if (!only_labelled || kind_has_labels(attribute->column->type.kind))
            more = visit_name(directory, spelling.text, visit, context);
    }
}

bool place_list_elements(const struct place *directory, const struct graph *graph, uint64_t first,
                         place_visitor *visit, void *context, struct error *err)
{
    const struct elements *elements = &graph->scopes[directory->scope];
    struct place child = child_of(directory, PLACE_ELEMENT);
    struct row_reader present = {.column = elements->present};
    struct id_reader ids = {.ids = elements->ids};
    bool ok = true;
    for (child.slot = first; child.slot < elements->slots; child.slot++) {
        ok = row_reader_at(&present, child.slot, err) &&
             place_spell_id(&ids, child.slot, &child.id, err);
        if (!ok)
            break;
        if (!present.block->data[row_of(child.slot)])
            continue;
        char number[NUMBER_TEXT_MAX];
        *number_print_u64(number, child.slot) = '\0';
        if (!visit(context, ids.ids ? child.id.text : number, &child))
            break;
    }
    row_reader_free(&present);
    id_reader_free(&ids);
    return ok;
}
