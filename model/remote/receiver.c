#include "model/remote/receiver.h"

#include "model/base/bits.h"
#include "model/graph/flags.h"

#include <errno.h>
#include <stdlib.h>

/* What is left of a part. */
struct reader {
    struct graph_channel *channel;
    struct span rest;
    uint32_t columns; /* read so far */
    struct error *err;
};

struct remote_loader {
    struct column_loader loader;
    struct graph_channel *channel;
    uint32_t column;
    struct type type;
    uint64_t slots;
    struct hyper_ends *hyper_ends; /* for endpoints, where the graph has that table */
    struct buffer flags_part;      /* for a column `present`, which is fetched at once */
    struct span bits;              /* in that; NULL for other columns */
    struct identity originals[];
};

static bool require(const struct reader *reader, bool holds, const char *what)
{
    return holds || error_set(reader->err, EIO,
                              "%s: the graph arrived with %s; unmount it, and check its source",
                              reader->channel->name, what);
}

static bool read_number(struct reader *reader, uint64_t most, uint64_t *number)
{
    if (!require(reader, reader->rest.size >= sizeof *number, "a part cut short"))
        return false;
    *number = load_u64(reader->rest.data);
    reader->rest = span_after(reader->rest, sizeof *number);
    return require(reader, *number <= most, "a number out of range");
}

static bool read_flag(struct reader *reader, bool *flag)
{
    uint64_t number = 0;
    bool ok = read_number(reader, 1, &number);
    *flag = number == 1;
    return ok;
}

static bool read_text(struct reader *reader, struct span *text)
{
    uint64_t size;
    if (!read_number(reader, UINT64_MAX, &size) ||
        !require(reader, size <= reader->rest.size, "a part cut short"))
        return false;
    *text = (struct span){reader->rest.data, (size_t)size};
    reader->rest = span_after(reader->rest, text->size);
    return true;
}

static bool read_end(const struct reader *reader)
{
    return require(reader, reader->rest.size == 0, "bytes left over");
}

/* Blocks */

static struct block *fixed_block(const struct reader *reader, struct type type, uint32_t rows,
                                 struct span missing, struct span data)
{
    if (!require(reader, data.size == (size_t)rows * type.dimension * kind_width(type.kind),
                 "a block of the wrong size"))
        return NULL;
    struct block *block = block_new_fixed(type, rows, reader->err);
    if (block && missing.size > 0 && !(block->missing = malloc(missing.size))) {
        release(block);
        error_memory(reader->err);
        return NULL;
    }
    if (block && missing.size > 0)
        memcpy(block->missing, missing.data, missing.size);
    if (block)
        memcpy(block->data, data.data, data.size);
    return block;
}

static struct block *varying_block(const struct reader *reader, struct type type, size_t cells,
                                   struct span missing, struct span offsets, struct span data)
{
    struct block_builder builder = {.type = type};
    bool ok = true;
    for (size_t i = 0; ok && i < cells; i++) {
        size_t range[2];
        memcpy(range, offsets.data + i * sizeof *range, sizeof range);
        if (!(ok = require(reader, range[0] <= range[1] && range[1] <= data.size,
                           "a value outside its block")))
            break;
        struct cell cell = {data.data + range[0], range[1] - range[0],
                            missing.size > 0 && missing.data[i]};
        ok = require(reader, !kind_is_set(type.kind) || cell.size % sizeof(struct member) == 0,
                     "a broken set of labels");
        block_builder_add(&builder, cell);
    }
    struct block *block = ok ? block_builder_finish(&builder, reader->err) : NULL;
    block_builder_free(&builder);
    return block;
}

static struct block *read_block(struct reader *reader, struct type type, uint32_t rows)
{
    size_t cells = (size_t)rows * type.dimension;
    bool fixed = kind_width(type.kind) > 0;
    struct span missing;
    struct span offsets;
    struct span data;
    if (!read_text(reader, &missing) || !read_text(reader, &offsets) || !read_text(reader, &data) ||
        !require(reader,
                 (missing.size == 0 || missing.size == cells) &&
                     offsets.size == (fixed ? 0 : (cells + 1) * sizeof(size_t)),
                 "a block of the wrong size"))
        return NULL;
    return fixed ? fixed_block(reader, type, rows, missing, data)
                 : varying_block(reader, type, cells, missing, offsets, data);
}

/* Gives each end that is a list of nodes its number in our own table. */
static bool read_node_lists(struct reader *reader, struct hyper_ends *table, struct block *block)
{
    uint64_t *ends = (uint64_t *)(void *)block->data;
    struct buffer nodes = {0}; /* aligned, as the part is not */
    bool ok = true;
    for (size_t i = 0; ok && i < 2 * (size_t)block->rows; i++) {
        struct span list;
        if (!end_is_hyper(ends[i]) || !(ok = read_text(reader, &list)))
            continue;
        nodes.size = 0;
        buffer_add(&nodes, list.data, list.size);
        ok = require(reader, list.size % sizeof(uint32_t) == 0, "a broken hyperedge") &&
             buffer_ok(&nodes, reader->err) &&
             end_of_nodes(table, (const uint32_t *)(const void *)nodes.data,
                          slot_list_count(&nodes), &ends[i], reader->err);
    }
    buffer_free(&nodes);
    return ok;
}

static struct block *load_flags(const struct remote_loader *own, size_t index, struct error *err)
{
    struct block *block = block_new_fixed(PRESENT_TYPE, rows_in_block(own->slots, index), err);
    if (block)
        bits_unpack(block->data, own->bits.data + index * bits_size(BLOCK_ROWS), block->rows);
    return block;
}

static struct block *load(struct column_loader *loader, size_t index, struct error *err)
{
    const struct remote_loader *own = (const struct remote_loader *)loader;
    if (own->bits.data)
        return load_flags(own, index, err);
    struct graph_part part = {own->column, (uint32_t)index};
    struct buffer bytes = {0};
    struct block *block = NULL;
    bool ok = own->channel->fetch(own->channel, part, &bytes, err) && buffer_ok(&bytes, err);
    struct reader reader = {own->channel, buffer_span(&bytes), .err = err};
    ok = ok && (block = read_block(&reader, own->type, rows_in_block(own->slots, index))) &&
         (!own->hyper_ends || read_node_lists(&reader, own->hyper_ends, block)) &&
         read_end(&reader);
    buffer_free(&bytes);
    if (ok)
        return block;
    release(block);
    return NULL;
}

static void destroy_loader(void *object)
{
    struct remote_loader *own = object;
    release(own->channel);
    release(own->hyper_ends);
    buffer_free(&own->flags_part);
    free(own);
}

/* The outline */

static bool read_type(struct reader *reader, struct type *type)
{
    uint64_t kind;
    uint64_t dimension;
    if (!read_number(reader, KIND_WEIGHTED_MULTICATEGORY, &kind) ||
        !read_number(reader, DIMENSION_MAX, &dimension))
        return false;
    *type = (struct type){(enum kind)kind, (uint32_t)dimension};
    return require(reader, dimension == 1 || (dimension > 1 && kind <= KIND_STRING),
                   "a type that does not exist");
}

static bool read_dictionary(struct reader *reader, struct dictionary **dictionary)
{
    bool exists;
    uint64_t count = 0;
    bool ok =
        read_flag(reader, &exists) && (!exists || (read_number(reader, CATEGORIES_MAX, &count) &&
                                                   (*dictionary = dictionary_new(reader->err))));
    for (uint64_t i = 0; ok && i < count; i++) {
        uint64_t code;
        struct span label;
        ok = read_number(reader, UINT32_MAX, &code) && read_text(reader, &label) &&
             require(reader, !dictionary_label(*dictionary, (int32_t)code, &(struct span){0}),
                     "two labels for one code") &&
             dictionary_add(*dictionary, (int32_t)code, label, reader->err);
    }
    return ok;
}

static struct remote_loader *read_loader(struct reader *reader, struct type type, uint64_t slots)
{
    size_t blocks = blocks_for(slots);
    if (!require(reader, blocks <= reader->rest.size / sizeof(uint64_t), "a part cut short"))
        return NULL;
    struct remote_loader *own =
        shared_new(sizeof *own + blocks * sizeof *own->originals, destroy_loader, reader->err);
    if (!own)
        return NULL;
    own->loader.load = load;
    own->channel = retain(reader->channel);
    own->column = reader->columns++;
    own->type = type;
    own->slots = slots;
    for (size_t index = 0; index < blocks; index++) {
        own->originals[index] =
            (struct identity){reader->channel->process, load_u64(reader->rest.data)};
        reader->rest = span_after(reader->rest, sizeof(uint64_t));
    }
    return own;
}

/* Replaces the column in `place`. `wanted` is the type that it must have, or NULL. */
static bool read_column(struct reader *reader, uint64_t slots, const struct type *wanted,
                        struct column **place)
{
    struct type type;
    bool bytes;
    struct dictionary *dictionary = NULL;
    struct remote_loader *own = NULL;
    struct column *column = NULL;
    bool ok = read_type(reader, &type) &&
              require(reader, !wanted || type_equal(type, *wanted), "a column of the wrong type") &&
              read_flag(reader, &bytes) && read_dictionary(reader, &dictionary) &&
              (own = read_loader(reader, type, slots)) &&
              (column = column_lazy(type, slots, dictionary, &own->loader, reader->err));
    if (ok) {
        column->bytes = bytes;
        column->originals = own->originals;
        graph_set_column(place, column);
    }
    release(column);
    release(own);
    release(dictionary);
    return ok;
}

/* Checks the count too, as writers size their arrays by it. */
static bool fetch_flags(const struct reader *outline, const struct elements *elements)
{
    struct remote_loader *own = (struct remote_loader *)elements->present->loader;
    struct error *err = outline->err;
    if (!own->channel->fetch(own->channel, (struct graph_part){own->column, ALL_FLAGS},
                             &own->flags_part, err) ||
        !buffer_ok(&own->flags_part, err))
        return false;
    struct reader reader = {own->channel, buffer_span(&own->flags_part), .err = err};
    uint64_t count;
    return read_text(&reader, &own->bits) && read_end(&reader) &&
           require(&reader, own->bits.size == bits_size((size_t)own->slots),
                   "a block of the wrong size") &&
           flags_count(elements->present, &count, err) &&
           require(&reader, count == elements->count, "a wrong count");
}

static bool read_members(struct reader *reader, struct elements *elements)
{
    bool has_ids;
    graph_set_column(&elements->ids, NULL);
    return read_number(reader, elements->slots, &elements->count) &&
           read_column(reader, elements->slots, &PRESENT_TYPE, &elements->present) &&
           fetch_flags(reader, elements) && read_flag(reader, &has_ids) &&
           (!has_ids || read_column(reader, elements->slots, &IDS_TYPE, &elements->ids));
}

static bool read_attribute(struct reader *reader, struct graph *graph, enum scope scope)
{
    const struct elements *elements = &graph->scopes[scope];
    struct span text;
    if (!read_text(reader, &text) ||
        !require(reader, text.size > 0 && !memchr(text.data, '\0', text.size), "a broken name"))
        return false;
    char *name = strndup(text.data, text.size);
    struct column *column = NULL;
    bool ok = (name || error_memory(reader->err)) &&
              require(reader, elements_position(elements, name) == elements->attribute_count,
                      "names out of order") &&
              read_column(reader, elements->slots, NULL, &column) &&
              graph_set_attribute(graph, scope, name, column, reader->err);
    release(column);
    free(name);
    return ok;
}

static bool read_scope(struct reader *reader, struct graph *graph, enum scope scope)
{
    struct elements *elements = &graph->scopes[scope];
    uint64_t count = 0;
    bool ok = read_number(reader, scope == SCOPE_GRAPH ? 1 : SLOTS_MAX, &elements->slots) &&
              read_members(reader, elements) &&
              require(reader, scope != SCOPE_GRAPH || elements->count == 1, "a wrong count") &&
              read_number(reader, UINT32_MAX, &count);
    for (uint64_t i = 0; ok && i < count; i++)
        ok = read_attribute(reader, graph, scope);
    return ok;
}

static bool read_whole_graph(struct reader *reader, struct graph *graph)
{
    bool hyperedges;
    bool ok = read_flag(reader, &graph->directed) && read_flag(reader, &graph->members_repeat) &&
              read_flag(reader, &graph->mixes_directions) && read_flag(reader, &hyperedges) &&
              (!hyperedges || (graph->hyper_ends = hyper_ends_new(reader->err)));
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = read_scope(reader, graph, scope);
    ok = ok &&
         read_column(reader, graph->scopes[SCOPE_EDGES].slots, &ENDPOINTS_TYPE, &graph->endpoints);
    if (ok)
        ((struct remote_loader *)graph->endpoints->loader)->hyper_ends = retain(graph->hyper_ends);
    return ok;
}

/* Where the outline is of a view, replaces the whole graph in `place` with what that shows. */
static bool read_view(struct reader *reader, struct graph **place)
{
    bool is_view;
    if (!read_flag(reader, &is_view))
        return false;
    if (!is_view)
        return true;
    struct graph *shown = graph_copy(*place, reader->err);
    if (!shown)
        return false;
    shown->whole = *place;
    *place = shown;
    return read_members(reader, &shown->scopes[SCOPE_NODES]) &&
           read_members(reader, &shown->scopes[SCOPE_EDGES]);
}

struct graph *graph_receive(struct graph_channel *channel, struct buffer *note, struct error *err)
{
    struct buffer outline = {0};
    bool ok = channel->fetch(channel, (struct graph_part){OUTLINE_COLUMN, 0}, &outline, err) &&
              buffer_ok(&outline, err);
    struct reader reader = {channel, buffer_span(&outline), .err = err};
    struct span text;
    struct graph *graph = NULL;
    ok = ok && read_text(&reader, &text) && (graph = graph_new(false, err)) &&
         read_whole_graph(&reader, graph) && read_view(&reader, &graph) && read_end(&reader);
    if (ok)
        buffer_add(note, text.data, text.size);
    buffer_free(&outline);
    if (ok && buffer_ok(note, err))
        return graph;
    release(graph);
    return NULL;
}
