#include "model/view/names.h"

#include "model/base/parallel.h"
#include "model/values/scalar.h"

#include <stdlib.h>

enum name_form {
    NAME_NONE,
    NAME_VALUE,
    NAME_VALUE_AND_ID,
    NAME_ID, /* of an unlisted node, which has no values */
};

struct naming {
    const struct graph *whole;
    const struct column *key;
    struct block **values;     /* as text, for each block of slots */
    char *forms;               /* an enum name_form for each slot */
    struct column *candidates; /* the values that may become names as they are */
    struct column *names;
    struct dictionary *shared;
};

static const struct cell no_name = {"", 0, true};

bool names_are_raw(struct type type)
{
    return type.dimension == 1 && (type.kind == KIND_STRING || type.kind == KIND_CATEGORY);
}

void names_print_value(struct buffer *out, struct value value)
{
    if (value_is_missing(value))
        return;
    struct cell cell = block_cell(value.block, value.row);
    struct span label;
    if (type_equal(value.block->type, IDS_TYPE))
        buffer_add(out, cell.data, cell.size);
    else if (names_are_raw(value.block->type) &&
             dictionary_label(value.dictionary, (int32_t)load_u32(cell.data), &label))
        buffer_add(out, label.data, label.size);
    else
        value_print(out, value.block, value.row, value.dictionary, STYLE_LINE);
}

static void print_own_id(struct buffer *out, struct span id)
{
    for (size_t i = 0; i < id.size; i++) {
        if (id.data[i] == '#' || id.data[i] == '%')
            buffer_add_text(out, id.data[i] == '#' ? "%23" : "%25");
        else
            buffer_add_char(out, id.data[i]);
    }
}

static void parse_own_id(struct buffer *out, struct span text)
{
    while (text.size > 0) {
        bool is_mark = span_starts_with(text, "%23");
        buffer_add(out, is_mark ? "#" : text.data, 1);
        text = span_after(text, is_mark || span_starts_with(text, "%25") ? 3 : 1);
    }
}

bool names_split(const struct graph *whole, struct id_reader *own_ids, struct span name,
                 struct span *value, uint64_t *slot, struct error *err)
{
    *slot = NO_ELEMENT;
    const char *mark = name.size > 0 ? memrchr(name.data, '#', name.size) : NULL;
    if (!mark)
        return true;
    *value = (struct span){name.data, (size_t)(mark - name.data)};
    struct span text = span_after(name, value->size + 1);
    if (!own_ids->ids) {
        union scalar number;
        if (scalar_parse(KIND_U64, text, &number) && number.u64 < whole->scopes[SCOPE_NODES].slots)
            *slot = number.u64;
        return true;
    }
    struct buffer id = {0};
    parse_own_id(&id, text);
    bool ok = buffer_ok(&id, err) && id_reader_find(own_ids, buffer_span(&id), slot, err);
    buffer_free(&id);
    return ok;
}

static struct span value_of(const struct naming *naming, uint64_t slot)
{
    return id_span(block_cell(naming->values[slot / BLOCK_ROWS], row_of(slot)));
}

static bool print_values(void *context, size_t index, struct error *err)
{
    struct naming *naming = context;
    const char *forms = naming->forms + index * BLOCK_ROWS;
    if (!memchr(forms, NAME_VALUE, rows_in_block(naming->key->slots, index)))
        return true;
    struct block *block = column_block_once(naming->key, index, err);
    if (!block || type_equal(block->type, IDS_TYPE))
        return (naming->values[index] = block);
    struct block_builder builder = {.type = IDS_TYPE};
    struct buffer text = {0};
    for (uint32_t row = 0; row < block->rows; row++) {
        text.size = 0;
        if (forms[row] == NAME_VALUE)
            names_print_value(&text, (struct value){block, row, naming->key->dictionary});
        block_builder_add(&builder, (struct cell){text.data, text.size, false});
    }
    naming->values[index] = block_builder_finish(&builder, err);
    bool ok = naming->values[index] && buffer_ok(&text, err);
    block_builder_free(&builder);
    buffer_free(&text);
    release(block);
    return ok;
}

/* Leaves as candidates for a plain name those with a value, and lets the others be missing. */
static bool list_candidates(void *context, size_t index, struct error *err)
{
    const struct naming *naming = context;
    const struct block *values = naming->values[index];
    if (!values)
        return true;
    char *forms = naming->forms + index * BLOCK_ROWS;
    bool all = true;
    for (uint32_t row = 0; row < values->rows; row++) {
        if (forms[row] == NAME_VALUE && id_span(block_cell(values, row)).size == 0)
            forms[row] = NAME_VALUE_AND_ID;
        all = all && forms[row] == NAME_VALUE;
    }
    struct block_builder builder = {.type = IDS_TYPE};
    for (uint32_t row = 0; !all && row < values->rows; row++)
        block_builder_add(&builder, forms[row] == NAME_VALUE ? block_cell(values, row) : no_name);
    struct block *block = all ? retain(values) : block_builder_finish(&builder, err);
    if (block)
        column_set_block(naming->candidates, index, block);
    release(block);
    return block;
}

static bool find_shared_values(struct naming *naming, struct error *err)
{
    uint64_t slots = naming->key->slots;
    atomic_bool *repeated = array_new(slots, sizeof *repeated, err);
    bool ok = repeated && parallel_for(blocks_for(slots), list_candidates, naming, err) &&
              id_index_find_repeats(naming->candidates, repeated, err);
    for (uint64_t slot = 0; ok && slot < slots; slot++) {
        if (!atomic_load_explicit(&repeated[slot], memory_order_relaxed))
            continue;
        naming->forms[slot] = NAME_VALUE_AND_ID;
        ok = dictionary_intern(naming->shared, value_of(naming, slot), &(int32_t){0}, err);
    }
    free((void *)repeated);
    return ok;
}

static bool has_mark(const struct block *values)
{
    return values && memchr(values->data, '#', values->offsets[values->rows]);
}

/* A value such as "A#3" would be taken for node 3, if that has the value "A". */
static bool find_lookalikes(struct naming *naming, struct id_reader *own_ids, struct error *err)
{
    for (uint64_t slot = 0; slot < naming->key->slots; slot++) {
        if (row_of(slot) == 0 && !has_mark(naming->values[slot / BLOCK_ROWS])) {
            slot += BLOCK_ROWS - 1;
            continue;
        }
        struct span value;
        uint64_t other = NO_ELEMENT;
        if (naming->forms[slot] == NAME_VALUE &&
            !names_split(naming->whole, own_ids, value_of(naming, slot), &value, &other, err))
            return false;
        if (other == NO_ELEMENT || naming->forms[other] == NAME_NONE)
            continue;
        if (naming->forms[other] == NAME_ID ? value.size == 0
                                            : span_equal(value, value_of(naming, other)))
            naming->forms[slot] = NAME_VALUE_AND_ID;
    }
    return true;
}

static bool print_name(struct buffer *out, const struct naming *naming, struct id_reader *own_ids,
                       uint64_t slot, struct error *err)
{
    if (naming->forms[slot] != NAME_ID)
        buffer_add(out, value_of(naming, slot).data, value_of(naming, slot).size);
    if (naming->forms[slot] == NAME_VALUE)
        return true;
    buffer_add_char(out, '#');
    struct cell id;
    if (!own_ids->ids)
        value_print_scalar(out, KIND_U64, &slot);
    else if (id_reader_get(own_ids, slot, &id, err))
        print_own_id(out, id_span(id));
    else
        return false;
    return true;
}

static struct block *block_of_names(const struct naming *naming, size_t index, struct error *err)
{
    struct id_reader own_ids = {.ids = naming->whole->scopes[SCOPE_NODES].ids};
    struct block_builder builder = {.type = IDS_TYPE};
    struct buffer name = {0};
    bool ok = true;
    for (uint32_t row = 0; ok && row < rows_in_block(naming->key->slots, index); row++) {
        uint64_t slot = (uint64_t)index * BLOCK_ROWS + row;
        bool missing = naming->forms[slot] == NAME_NONE;
        name.size = 0;
        ok = missing || print_name(&name, naming, &own_ids, slot, err);
        block_builder_add(&builder, (struct cell){name.data, name.size, missing});
    }
    struct block *block = ok && buffer_ok(&name, err) ? block_builder_finish(&builder, err) : NULL;
    block_builder_free(&builder);
    buffer_free(&name);
    id_reader_free(&own_ids);
    return block;
}

static bool name_block(void *context, size_t index, struct error *err)
{
    const struct naming *naming = context;
    const char *forms = naming->forms + index * BLOCK_ROWS;
    bool alike = memcmp(forms, forms + 1, rows_in_block(naming->key->slots, index) - 1) == 0;
    if (alike && forms[0] == NAME_NONE)
        return true;
    struct block *block = alike && forms[0] == NAME_VALUE ? retain(naming->values[index])
                                                          : block_of_names(naming, index, err);
    bool ok = block;
    if (ok)
        column_set_block(naming->names, index, block);
    release(block);
    return ok;
}

static bool choose_forms(struct naming *naming, struct id_reader *own_ids, struct error *err)
{
    const struct elements *all = &naming->whole->scopes[SCOPE_NODES];
    for (uint64_t slot = 0; slot < all->slots; slot++)
        naming->forms[slot] = naming->forms[slot] ? NAME_VALUE : NAME_NONE;
    if (!all->ids || all->count == all->slots)
        return true;
    char *listed = rows_flatten(all->present, 0, err);
    bool ok = listed;
    for (uint64_t slot = 0; ok && slot < all->slots; slot++) {
        struct cell id;
        if (!listed[slot] && (ok = id_reader_get(own_ids, slot, &id, err)) && !id.missing)
            naming->forms[slot] = NAME_ID;
    }
    free(listed);
    return ok;
}

bool names_assign(struct graph *graph, const struct column *key, struct error *err)
{
    struct elements *nodes = &graph->scopes[SCOPE_NODES];
    size_t blocks = blocks_for(nodes->slots);
    struct naming naming = {graph->whole, key,
                            .values = calloc(blocks + 1, sizeof(struct block *))};
    struct id_reader own_ids = {.ids = graph->whole->scopes[SCOPE_NODES].ids};
    bool ok = (naming.values || error_memory(err)) &&
              (naming.forms = rows_flatten(nodes->present, 0, err)) &&
              (naming.shared = dictionary_new(err)) &&
              (naming.names = column_filled(IDS_TYPE, nodes->slots, no_name, err)) &&
              (naming.candidates = column_copy(naming.names, err)) &&
              choose_forms(&naming, &own_ids, err) &&
              parallel_for(blocks, print_values, &naming, err) &&
              find_shared_values(&naming, err) && find_lookalikes(&naming, &own_ids, err) &&
              parallel_for(blocks, name_block, &naming, err);
    /* The index that found the repeats serves for the names too, if those are the same. */
    if (ok && !memchr(naming.forms, NAME_VALUE_AND_ID, nodes->slots) &&
        !memchr(naming.forms, NAME_ID, nodes->slots))
        id_index_hand_over(naming.candidates->serial, naming.names);
    else if (naming.candidates)
        id_index_drop(naming.candidates);
    if (ok) {
        graph_set_column(&nodes->ids, naming.names);
        release(graph->shared_names);
        graph->shared_names = retain(naming.shared);
    }
    id_reader_free(&own_ids);
    for (size_t index = 0; naming.values && index < blocks; index++)
        release(naming.values[index]);
    free((void *)naming.values);
    free(naming.forms);
    release(naming.candidates);
    release(naming.names);
    release(naming.shared);
    return ok;
}
