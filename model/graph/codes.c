#include "model/graph/codes.h"

#include "model/graph/graph.h"

struct codes codes_of_row(const struct block *block, uint32_t row)
{
    struct cell first = block_cell(block, (size_t)row * block->type.dimension);
    if (block->type.kind == KIND_CATEGORY)
        return (struct codes){first.data, block->type.dimension, sizeof(int32_t)};
    return (struct codes){first.data, first.size / sizeof(struct member), sizeof(struct member)};
}

bool codes_first_unused(const struct column *column, int64_t *code, struct error *err)
{
    int32_t highest = -1;
    for (size_t index = 0; index < blocks_for(column->slots); index++) {
        struct block *block = column_block(column, index, err);
        if (!block)
            return false;
        for (uint32_t row = 0; row < block->rows; row++) {
            struct codes codes = codes_of_row(block, row);
            for (size_t i = 0; i < codes.count; i++) {
                if (codes_at(codes, i) > highest)
                    highest = codes_at(codes, i);
            }
        }
        release(block);
    }
    *code = (int64_t)highest + 1;
    return true;
}

bool codes_mean_the_same(const struct dictionary *a, int32_t code_a, const struct dictionary *b,
                         int32_t code_b)
{
    struct span label_a;
    struct span label_b;
    bool in_a = dictionary_label(a, code_a, &label_a);
    bool in_b = dictionary_label(b, code_b, &label_b);
    return in_a == in_b && (!in_a || span_equal(label_a, label_b));
}

bool codes_relabel(struct column **place, const struct dictionary *dictionary, struct error *err)
{
    if ((*place)->dictionary == dictionary)
        return true;
    struct column *copy = column_copy(*place, err);
    if (!copy)
        return false;
    column_set_dictionary(copy, dictionary);
    graph_set_column(place, copy);
    release(copy);
    return true;
}
