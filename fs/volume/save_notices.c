#include "fs/volume/save_notices.h"

#include "model/graph/defaults.h"
#include "model/values/name.h"
#include "model/values/scalar.h"

bool elements_have_gaps(const struct elements *elements)
{
    bool gaps = false;
    for (size_t i = elements->count / BLOCK_ROWS; !gaps && i < blocks_for(elements->slots); i++) {
        struct error ignored;
        struct block *present = column_block(elements->present, i, &ignored);
        for (uint32_t row = 0; present && !gaps && row < present->rows; row++)
            gaps = present->data[row] && (uint64_t)i * BLOCK_ROWS + row >= elements->count;
        release(present);
    }
    return gaps;
}

static void notice_renumbering(const struct notices *notices, const struct rules *rules,
                               const struct graph *before, const struct graph *after)
{
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        const struct elements *elements = &after->scopes[scope];
        if (rules_renumber(rules, after, scope) &&
            before->scopes[scope].present != elements->present && elements_have_gaps(elements))
            notice(notices,
                   "this format has no gaps in its ids, so the saved %s are renumbered; "
                   "the ids here hold still until you unmount",
                   scope_name(scope));
    }
}

/* Going by its first block. */
static bool holds_fractions(const struct column *column)
{
    struct error ignored;
    struct block *block = column->slots > 0 ? column_block(column, 0, &ignored) : NULL;
    bool numbers = block;
    bool fraction = false;
    for (uint32_t row = 0; numbers && row < block->rows; row++) {
        struct cell cell = block_cell(block, row);
        numbers = cell.size == 0 ||
                  scalar_parse(KIND_F64, (struct span){cell.data, cell.size}, &(union scalar){0});
        fraction |= cell.size > 0 && memchr(cell.data, '.', cell.size);
    }
    release(block);
    return numbers && fraction;
}

static void notice_numbers_as_text(const struct notices *notices, const struct rules *rules,
                                   enum scope scope, const struct attribute *attribute)
{
    struct error ignored;
    if (type_equal(attribute->column->type, (struct type){KIND_STRING, 1}) &&
        !attribute_allowed(rules, scope, attribute->name, (struct type){KIND_F64, 1}, &ignored) &&
        holds_fractions(attribute->column))
        notice(notices,
               "%s/attrs/%s is text, as this format has only f32, which would round it; to have it "
               "rounded, add it to schema as f32 before writing it",
               scope_name(scope), name_spell(attribute->name).text);
}

void notice_surprises(const struct notices *notices, const struct rules *rules,
                      const struct graph *before, const struct graph *after)
{
    notice_renumbering(notices, rules, before, after);
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        const struct elements *elements = &after->scopes[scope];
        for (size_t i = 0; i < elements->attribute_count; i++) {
            if (!graph_attribute(before, scope, elements->attributes[i].name))
                notice_numbers_as_text(notices, rules, scope, &elements->attributes[i]);
        }
    }
}
