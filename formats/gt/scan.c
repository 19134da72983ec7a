/* Finds the parts of a file. Nothing in it says where they are, so this walks over all counts. */
#include "formats/gt/layout.h"

#include <errno.h>
#include <inttypes.h>

#define RESTORE "restore the file from a copy"
#define PROPERTY_SIZE_MIN (1 + COUNT_SIZE + 1)

static bool read_byte(struct cursor *cursor, uint8_t *byte, struct error *err)
{
    const char *data = cursor_take(cursor, 1, err);
    *byte = data ? (uint8_t)*data : 0;
    return data;
}

static bool read_flag(struct cursor *cursor, const char *what, bool *flag, struct error *err)
{
    uint8_t byte;
    if (!read_byte(cursor, &byte, err))
        return false;
    *flag = byte;
    return byte <= 1 || gt_damage(cursor, cursor->at - 1, err,
                                  "the %s is %u, and not 0 or 1; " RESTORE, what, byte);
}

static bool read_header(struct layout *layout, struct cursor *cursor, struct error *err)
{
    uint8_t version;
    struct span comment;
    if (!cursor_take(cursor, strlen(GT_MAGIC), err) || !read_byte(cursor, &version, err))
        return false;
    if (version != GT_VERSION)
        return gt_damage(cursor, cursor->at - 1, err,
                         "this is version %u of .gt, and heliosfs knows only 1; save it as GraphML",
                         version);
    if (!read_flag(cursor, "byte order", &layout->big_endian, err))
        return false;
    cursor->big_endian = layout->big_endian;
    if (!cursor_string(cursor, &comment, err))
        return false;
    buffer_add(&layout->comment, comment.data, comment.size);
    return buffer_ok(&layout->comment, err) &&
           read_flag(cursor, "direction", &layout->directed, err);
}

static bool refuse_too_many(const struct cursor *cursor, enum scope scope, struct error *err)
{
    return gt_damage(cursor, cursor->at - COUNT_SIZE, err,
                     "it has over %" PRIu64 " %s, the most that heliosfs holds; split the graph",
                     SLOTS_MAX, scope_name(scope));
}

static bool check_targets(struct cursor *cursor, uint64_t count, uint64_t nodes, struct error *err)
{
    size_t width = wire_target_width(nodes);
    const char *data = cursor_take(cursor, count * width, err);
    for (uint64_t i = 0; data && i < count; i++) {
        uint64_t target = wire_get(data + i * width, width, cursor->big_endian);
        if (target >= nodes)
            return gt_damage(cursor, cursor->at - (count - i) * width, err,
                             "an edge ends at node %" PRIu64 ", but there are %" PRIu64
                             " nodes; " RESTORE,
                             target, nodes);
    }
    return data;
}

/* Takes a node's targets up to each end of a block of edges. */
static bool read_list(struct layout *layout, struct cursor *cursor, uint32_t node,
                      struct error *err)
{
    uint64_t nodes = layout->rows[SCOPE_NODES];
    uint64_t *edges = &layout->rows[SCOPE_EDGES];
    uint64_t left;
    if (!cursor_count(cursor, wire_target_width(nodes), &left, err))
        return false;
    if (left > SLOTS_MAX - *edges)
        return refuse_too_many(cursor, SCOPE_EDGES, err);
    while (left > 0) {
        uint64_t room = BLOCK_ROWS - *edges % BLOCK_ROWS;
        if (room == BLOCK_ROWS) {
            struct list_place place = {cursor->at, node, (uint32_t)left};
            buffer_add(&layout->places, &place, sizeof place);
        }
        uint64_t count = left < room ? left : room;
        if (!check_targets(cursor, count, nodes, err))
            return false;
        *edges += count;
        left -= count;
    }
    return true;
}

static bool read_lists(struct layout *layout, struct cursor *cursor, struct error *err)
{
    uint64_t *nodes = &layout->rows[SCOPE_NODES];
    layout->lists_start = cursor->at;
    if (!cursor_count(cursor, COUNT_SIZE, nodes, err))
        return false;
    if (*nodes > SLOTS_MAX)
        return refuse_too_many(cursor, SCOPE_NODES, err);
    for (uint32_t node = 0; node < *nodes; node++)
        if (!read_list(layout, cursor, node, err))
            return false;
    layout->lists_end = cursor->at;
    return buffer_ok(&layout->places, err);
}

static bool read_heading(struct property *property, struct cursor *cursor, struct error *err)
{
    uint8_t code;
    struct span name;
    property->start = cursor->at;
    if (!read_byte(cursor, &code, err))
        return false;
    if (code >= SCOPE_COUNT)
        return gt_damage(cursor, property->start, err,
                         "a property has the scope %u, and not 0, 1 or 2; " RESTORE, code);
    while (scope_code(property->scope) != code)
        property->scope++;
    if (!cursor_string(cursor, &name, err))
        return false;
    if (name.size == 0 || memchr(name.data, '\0', name.size))
        return gt_damage(cursor, property->start, err,
                         "the name %s is empty or has a NUL; rename the property with graph-tool",
                         QUOTE(name.data, name.size));
    if (!(property->name = strndup(name.data, name.size)))
        return error_memory(err);
    return read_byte(cursor, &code, err) &&
           (gt_stored_of_code(code, &property->stored) ||
            gt_damage(cursor, cursor->at - 1, err, "%s has the unknown type %u; " RESTORE,
                      QUOTE(property->name, strlen(property->name)), code));
}

/* For values that each start with a count. Sets `common` as gt_shown_type takes it. */
static bool walk_values(struct property *property, struct cursor *cursor, uint64_t rows,
                        uint64_t *common, struct error *err)
{
    uint64_t least = UINT64_MAX;
    uint64_t most = 0;
    for (uint64_t row = 0, length; row < rows; row++) {
        if (row % BLOCK_ROWS == 0)
            property->offsets[row / BLOCK_ROWS] = cursor->at;
        if (!cursor_skip_value(cursor, property->stored, &length, err))
            return false;
        least = length < least ? length : least;
        most = length > most ? length : most;
    }
    *common = least == most ? most : 0;
    property->has_elements = most > 0;
    return true;
}

static bool read_values(struct property *property, struct cursor *cursor, uint64_t rows,
                        struct error *err)
{
    size_t width = property->stored.vector ? 0 : element_width(property->stored.element);
    size_t blocks = blocks_for(rows);
    if (rows * (width > 0 ? width : COUNT_SIZE) > cursor->end - cursor->at)
        return gt_damage(cursor, cursor->end, err, "the file is cut short in %s; " RESTORE,
                         QUOTE(property->name, strlen(property->name)));
    if (!(property->offsets = array_new(blocks + 1, sizeof *property->offsets, err)))
        return false;
    uint64_t length = 1;
    property->has_elements = rows > 0;
    for (size_t i = 0; width > 0 && i < blocks; i++) {
        property->offsets[i] = cursor->at;
        cursor->at += rows_in_block(rows, i) * width;
    }
    if (width == 0 && !walk_values(property, cursor, rows, &length, err))
        return false;
    property->offsets[blocks] = cursor->at;
    property->type = gt_shown_type(property->stored, length);
    return true;
}

static bool read_properties(struct layout *layout, struct cursor *cursor, struct error *err)
{
    uint64_t count;
    if (!cursor_count(cursor, PROPERTY_SIZE_MIN, &count, err))
        return false;
    if (!memory_holds(count * ITEM_BYTES))
        return error_memory(err);
    if (!(layout->properties = array_new(count, sizeof *layout->properties, err)))
        return false;
    while (layout->property_count < count) {
        struct property *property = &layout->properties[layout->property_count++];
        if (!read_heading(property, cursor, err) ||
            !read_values(property, cursor, layout->rows[property->scope], err))
            return false;
    }
    return cursor->at == cursor->end ||
           gt_damage(cursor, cursor->at, err, "other data follows the last property; " RESTORE);
}

struct layout *gt_layout_read(struct file *file, struct error *err)
{
    struct layout *layout = gt_layout_new(err);
    if (!layout)
        return NULL;
    layout->file = retain(file);
    layout->opened = true;
    struct cursor cursor = {file, .end = file->size};
    bool ok = read_header(layout, &cursor, err) && read_lists(layout, &cursor, err) &&
              read_properties(layout, &cursor, err);
    cursor_free(&cursor);
    release(ok ? NULL : layout);
    return ok ? layout : NULL;
}
