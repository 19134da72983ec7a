#include "model/remote/sender.h"

#include "model/base/bits.h"
#include "model/graph/slot_set.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

#define UNFINISHED_MAX 64

/* A block that has been read in part. Keeping it spares loading it again for each piece. */
struct unfinished {
    struct graph_part part;
    struct buffer bytes;
};

struct graph_sender {
    struct shared shared;
    struct graph *graph;
    struct buffer outline;
    struct buffer columns; /* pointers into `graph` */
    pthread_mutex_t lock;  /* of `unfinished` */
    struct unfinished unfinished[UNFINISHED_MAX];
};

static void destroy_sender(void *object)
{
    struct graph_sender *sender = object;
    for (size_t i = 0; i < UNFINISHED_MAX; i++)
        buffer_free(&sender->unfinished[i].bytes);
    pthread_mutex_destroy(&sender->lock);
    buffer_free(&sender->columns);
    buffer_free(&sender->outline);
    release(sender->graph);
    free(sender);
}

static void add_number(struct buffer *out, uint64_t number)
{
    buffer_add(out, &number, sizeof number);
}

static void add_text(struct buffer *out, const void *data, size_t size)
{
    add_number(out, size);
    buffer_add(out, data, size);
}

static void add_column(struct graph_sender *sender, const struct column *column)
{
    struct buffer *out = &sender->outline;
    buffer_add(&sender->columns, (const void *)&column, sizeof(struct column *));
    add_number(out, column->type.kind);
    add_number(out, column->type.dimension);
    add_number(out, column->bytes);
    add_number(out, column->dictionary != NULL);
    if (column->dictionary)
        add_number(out, dictionary_count(column->dictionary));
    for (size_t i = 0; i < dictionary_count(column->dictionary); i++) {
        struct dictionary_entry entry = dictionary_at(column->dictionary, i);
        add_number(out, (uint32_t)entry.code);
        add_text(out, entry.label.data, entry.label.size);
    }
    for (size_t index = 0; index < blocks_for(column->slots); index++)
        add_number(out, column_block_identity(column, index).serial);
}

static void add_members(struct graph_sender *sender, const struct elements *elements)
{
    add_number(&sender->outline, elements->count);
    add_column(sender, elements->present);
    add_number(&sender->outline, elements->ids != NULL);
    if (elements->ids)
        add_column(sender, elements->ids);
}

static void add_whole_graph(struct graph_sender *sender, const struct graph *graph)
{
    struct buffer *out = &sender->outline;
    add_number(out, graph->directed);
    add_number(out, graph->members_repeat);
    add_number(out, graph->mixes_directions);
    add_number(out, graph->hyper_ends != NULL);
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        const struct elements *elements = &graph->scopes[scope];
        add_number(out, elements->slots);
        add_members(sender, elements);
        add_number(out, elements->attribute_count);
        for (size_t i = 0; i < elements->attribute_count; i++) {
            add_text(out, elements->attributes[i].name, strlen(elements->attributes[i].name));
            add_column(sender, elements->attributes[i].column);
        }
    }
    add_column(sender, graph->endpoints);
}

struct graph_sender *graph_sender_new(const struct graph *graph, struct span note,
                                      struct error *err)
{
    struct graph_sender *sender = shared_new(sizeof *sender, destroy_sender, err);
    if (!sender)
        return NULL;
    sender->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    sender->graph = retain(graph);
    add_text(&sender->outline, note.data, note.size);
    add_whole_graph(sender, graph_whole(graph));
    add_number(&sender->outline, graph->whole != NULL);
    for (enum scope scope = 0; graph->whole && scope < SCOPE_GRAPH; scope++)
        add_members(sender, &graph->scopes[scope]);
    if (buffer_ok(&sender->outline, err) && buffer_ok(&sender->columns, err))
        return sender;
    release(sender);
    return NULL;
}

static void add_node_lists(struct buffer *out, struct hyper_ends *table, const struct block *ends)
{
    for (size_t i = 0; table && i < 2 * (size_t)ends->rows; i++) {
        uint64_t end = load_u64(block_cell(ends, i).data);
        if (!end_is_hyper(end))
            continue;
        struct end_nodes nodes = end_nodes(table, end);
        add_text(out, nodes.several, nodes.count * sizeof *nodes.several);
    }
}

static bool add_flags(struct buffer *out, const struct column *column, struct error *err)
{
    if (!type_equal(column->type, PRESENT_TYPE))
        return error_set(err, EINVAL, "a column of %s has no flags", type_name(column->type).text);
    struct slot_set set;
    bool ok = slot_set_of_flags(&set, column, err);
    if (ok)
        add_text(out, (const void *)set.words, bits_size((size_t)column->slots));
    slot_set_free(&set);
    return ok && buffer_ok(out, err);
}

static bool add_block(struct buffer *out, const struct graph_sender *sender, struct graph_part part,
                      struct error *err)
{
    const struct column *const *columns = (const struct column *const *)sender->columns.data;
    if (part.column >= sender->columns.size / sizeof(struct column *))
        return error_set(err, EINVAL, "the graph has no column %u", part.column);
    if (part.block == ALL_FLAGS)
        return add_flags(out, columns[part.column], err);
    struct block *block = column_block_once(columns[part.column], part.block, err);
    if (!block)
        return false;
    size_t cells = (size_t)block->rows * block->type.dimension;
    add_text(out, block->missing, block->missing ? cells : 0);
    add_text(out, block->offsets, block->width > 0 ? 0 : (cells + 1) * sizeof *block->offsets);
    add_text(out, block->data, block->width > 0 ? cells * block->width : block->offsets[cells]);
    if (columns[part.column] == sender->graph->endpoints)
        add_node_lists(out, sender->graph->hyper_ends, block);
    release(block);
    return buffer_ok(out, err);
}

static void swap_unfinished(struct graph_sender *sender, size_t place, struct unfinished *own)
{
    pthread_mutex_lock(&sender->lock);
    struct unfinished theirs = sender->unfinished[place];
    sender->unfinished[place] = *own;
    pthread_mutex_unlock(&sender->lock);
    *own = theirs;
}

/* Returns whether there is more after it. */
static bool copy_piece(struct span bytes, uint64_t offset, void *out, size_t room, uint64_t *size)
{
    *size = bytes.size;
    size_t left = offset < bytes.size ? bytes.size - (size_t)offset : 0;
    if (left > 0)
        memcpy(out, bytes.data + offset, left < room ? left : room);
    return left > room;
}

bool graph_sender_read(struct graph_sender *sender, struct graph_part part, uint64_t offset,
                       void *out, size_t room, uint64_t *size, struct error *err)
{
    if (part.column == OUTLINE_COLUMN) {
        copy_piece(buffer_span(&sender->outline), offset, out, room, size);
        return true;
    }
    size_t place = part.block % UNFINISHED_MAX;
    struct unfinished own = {0};
    if (offset > 0)
        swap_unfinished(sender, place, &own);
    bool ok = own.bytes.size > 0 && own.part.column == part.column && own.part.block == part.block;
    if (!ok) {
        own.part = part;
        own.bytes.size = 0;
        ok = add_block(&own.bytes, sender, part, err);
    }
    if (ok && copy_piece(buffer_span(&own.bytes), offset, out, room, size))
        swap_unfinished(sender, place, &own);
    buffer_free(&own.bytes);
    return ok;
}
