/* schema: a name and its type on each line. */
#include "model/base/lines.h"
#include "model/edit/attribute.h"
#include "model/edit/forms.h"
#include "model/edit/lossless.h"
#include "model/edit/retype.h"
#include "model/graph/attribute_batch.h"
#include "model/graph/defaults.h"

#include <errno.h>
#include <stdlib.h>

struct declaration {
    struct spelling new_name;
    const struct attribute *old; /* NULL if no attribute has this name yet */
    const struct attribute *renamed;
    struct type type;
    uint64_t line;
};

struct schema {
    const struct elements *old;
    struct buffer declarations;
    struct attribute_batch batch;
    size_t *order; /* of the old attributes, as the file showed them */
    size_t *rank;  /* the inverse */
    bool *stays;   /* for each old attribute: it is listed, or renamed */
};

static const char *declared_name(const struct declaration *declaration)
{
    return declaration->old ? declaration->old->name : declaration->new_name.text;
}

static size_t declaration_count(const struct schema *schema)
{
    return schema->declarations.size / sizeof(struct declaration);
}

static struct declaration *declaration_at(const struct schema *schema, size_t index)
{
    return (struct declaration *)(void *)schema->declarations.data + index;
}

static bool parse_declaration(const struct graph *graph, enum scope scope, struct span line,
                              const struct rules *rules, struct declaration *out, struct error *err)
{
    struct span type = line;
    struct span name = text_cut(&type, '\t');
    if (name.size == line.size) {
        line = text_trim(line);
        const char *space = memrchr(line.data, ' ', line.size);
        name = (struct span){line.data, space ? (size_t)(space - line.data) : line.size};
        type = span_after(line, name.size);
    }
    if (text_blank(type))
        return error_set(err, EINVAL, "%s has no type; write the name, a tab and the type",
                         QUOTE(name.data, name.size));
    if (!type_parse(text_trim(type), &out->type, err) ||
        !attribute_resolve(&graph->scopes[scope], name, false, &out->old, &out->new_name, err))
        return false;
    return (out->old && type_equal(out->old->column->type, out->type)) ||
           attribute_allowed(rules, scope, declared_name(out), out->type, err);
}

bool schema_line_check(const struct graph *graph, enum scope scope, struct span line,
                       const struct rules *rules, struct error *err)
{
    struct declaration declaration = {0};
    return parse_declaration(graph, scope, line, rules, &declaration, err);
}

static bool read_declarations(struct schema *schema, const struct edit_request *request,
                              struct error *err)
{
    struct dictionary *names = dictionary_new(err);
    bool ok = names != NULL;
    struct lines lines = {.rest = request->text};
    struct span line;
    while (ok && lines_next_filled(&lines, &line)) {
        struct declaration declaration = {.line = lines.number};
        ok = (parse_declaration(request->graph, request->target->scope, line, request->rules,
                                &declaration, err) &&
              attribute_list_once(names, schema->old, declared_name(&declaration), err)) ||
             refusal_at(err, lines.number);
        if (declaration.old)
            schema->stays[declaration.old - schema->old->attributes] = true;
        buffer_add(&schema->declarations, &declaration, sizeof declaration);
    }
    release(names);
    return ok && buffer_ok(&schema->declarations, err);
}

/* A run of new names that stands exactly where as many old ones vanished renames them. */
static void pair_run(struct schema *schema, size_t first, size_t count, size_t first_rank)
{
    for (size_t i = 0; i < count; i++) {
        if (schema->stays[schema->order[first_rank + i]])
            return;
    }
    for (size_t i = 0; i < count; i++) {
        size_t index = schema->order[first_rank + i];
        declaration_at(schema, first + i)->renamed = &schema->old->attributes[index];
        schema->stays[index] = true;
    }
}

static void find_renames(struct schema *schema)
{
    size_t count = declaration_count(schema);
    size_t first = 0;
    size_t first_rank = 0;
    for (size_t i = 0; i <= count; i++) {
        const struct attribute *kept = i < count ? declaration_at(schema, i)->old : NULL;
        if (i < count && !kept)
            continue;
        size_t rank =
            kept ? schema->rank[kept - schema->old->attributes] : schema->old->attribute_count;
        if (rank == first_rank + (i - first))
            pair_run(schema, first, i - first, first_rank);
        first = i + 1;
        first_rank = rank + 1;
    }
}

/* A rename that also moved would otherwise trade the values for an empty attribute. */
static bool check_no_stray_rename(const struct schema *schema, struct error *err)
{
    unsigned dropped_kinds = 0;
    for (size_t i = 0; i < schema->old->attribute_count; i++) {
        if (!schema->stays[i])
            dropped_kinds |= KIND_BIT(schema->old->attributes[i].column->type.kind);
    }
    for (size_t i = 0; i < declaration_count(schema); i++) {
        const struct declaration *added = declaration_at(schema, i);
        if (added->old || added->renamed || !(dropped_kinds & KIND_BIT(added->type.kind)))
            continue;
        error_set(err, EINVAL,
                  "%s could be new, or a new name for an attribute that is no longer listed; "
                  "rename in place, or add and drop in separate edits",
                  QUOTE(added->new_name.text, strlen(added->new_name.text)));
        refusal_incomplete(err);
        return refusal_at(err, added->line);
    }
    return true;
}

static bool declare(struct schema *schema, const struct edit_request *request,
                    const struct declaration *declaration, struct error *err)
{
    const struct elements *elements = schema->old;
    const char *name = declared_name(declaration);
    struct type type = declaration->type;
    const struct attribute *from = declaration->old ? declaration->old : declaration->renamed;
    struct column *column;
    if (!from)
        column =
            column_filled(type, elements->slots, default_cell(name, type, request->rules), err);
    else if (type_equal(from->column->type, type))
        column = retain(from->column);
    else
        column = retype_column(elements, from->column, name, type, request->rules, err);
    bool ok = column &&
              (!declaration->renamed ||
               batch_set(&schema->batch, declaration->renamed->name, NULL, err)) &&
              batch_set(&schema->batch, name, column, err);
    release(column);
    return ok || refusal_at(err, declaration->line);
}

static bool change_schema(struct schema *schema, const struct edit_request *request,
                          struct error *err)
{
    size_t old_count = schema->old->attribute_count;
    for (size_t i = 0; i < old_count; i++)
        schema->rank[schema->order[i]] = i;
    if (!read_declarations(schema, request, err))
        return false;
    if (declaration_count(schema) == 0 && old_count > 0)
        return refuse_emptying(err, "drop attributes with rm");
    find_renames(schema);
    if (!check_no_stray_rename(schema, err))
        return false;
    for (size_t i = 0; i < old_count; i++) {
        if (!schema->stays[i] &&
            !batch_set(&schema->batch, schema->old->attributes[i].name, NULL, err))
            return false;
    }
    for (size_t i = 0; i < declaration_count(schema); i++) {
        if (!declare(schema, request, declaration_at(schema, i), err))
            return false;
    }
    return true;
}

bool apply_schema(struct graph *work, const struct edit_request *request, struct error *err)
{
    struct schema schema = {.old = &request->graph->scopes[request->target->scope]};
    schema.order = name_schema_order(schema.old, err);
    schema.rank = calloc(schema.old->attribute_count + 1, sizeof *schema.rank);
    schema.stays = calloc(schema.old->attribute_count + 1, sizeof *schema.stays);
    bool ok = schema.order && schema.rank && schema.stays ? change_schema(&schema, request, err)
                                                          : error_memory(err);
    ok = batch_finish(&schema.batch, ok, work, request->target->scope, err);
    free(schema.order);
    free(schema.rank);
    free(schema.stays);
    buffer_free(&schema.declarations);
    return ok;
}
