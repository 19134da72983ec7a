#include "tests/formats/fixture.h"

#include "formats/registry.h"

#include <dirent.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#define LABEL_TYPE ((struct type){KIND_STRING, 1})

struct error failure;
char noticed[4096];

static char folder[PATH_MAX];
static size_t descriptors_before;

static void collect(void *unused, const char *message)
{
    (void)unused;
    size_t used = strlen(noticed);
    (void)snprintf(noticed + used, sizeof noticed - used, "%s\n", message);
}

const struct notices collect_notices = {.emit = collect};

int fixture_enter(void **state)
{
    (void)state;
    noticed[0] = '\0';
    descriptors_before = count_entries("/proc/self/fd");
    const char *parent = getenv("TMPDIR");
    (void)snprintf(folder, sizeof folder, "%s/heliosfs-test-XXXXXX", parent ? parent : "/tmp");
    return mkdtemp(folder) ? chdir(folder) : -1;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

int fixture_leave(void **state)
{
    (void)state;
    if (chdir("/") != 0 || nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS) != 0)
        return -1;
    return count_entries("/proc/self/fd") == descriptors_before ? 0 : -1;
}

static void set_built(struct column *column, size_t index, struct block_builder *builder)
{
    struct block *block = block_builder_finish(builder, &failure);
    assert_ok(block);
    column_set_block(column, index, block);
    release(block);
}

static struct column *filled(struct type type, uint32_t slots, const void *data, size_t size)
{
    struct column *column = column_filled(type, slots, (struct cell){data, size, false}, &failure);
    assert_ok(column);
    return column;
}

static struct column *ring_column(struct type type, uint32_t slots)
{
    struct column *column = filled(type, slots, &(uint64_t){0}, kind_width(type.kind));
    struct block_builder builder = {.type = type};
    for (uint64_t slot = 0; slot < slots; slot++) {
        if (type.kind == KIND_STRING) {
            char label[32]; /* varied enough not to compress to nothing */
            int size =
                snprintf(label, sizeof label, "n%jx", (uintmax_t)(slot * 0x9e3779b97f4a7c15));
            block_builder_add(&builder, (struct cell){label, (size_t)size, false});
        } else {
            block_builder_add(&builder, (struct cell){&slot, 8, false});
            block_builder_add(&builder, (struct cell){&(uint64_t){(slot + 1) % slots}, 8, false});
        }
        if ((slot + 1) % BLOCK_ROWS == 0 || slot + 1 == slots)
            set_built(column, slot / BLOCK_ROWS, &builder);
    }
    block_builder_free(&builder);
    return column;
}

void create_graph(const char *path, const char *format, uint32_t nodes, const char *first_label)
{
    struct graph *graph = graph_new(true, &failure);
    assert_ok(graph);
    struct column *present = filled(PRESENT_TYPE, nodes, "\1", 1);
    struct column *endpoints = ring_column(ENDPOINTS_TYPE, nodes);
    struct column *labels = ring_column(LABEL_TYPE, nodes);
    for (enum scope scope = SCOPE_NODES; scope <= SCOPE_EDGES; scope++) {
        graph->scopes[scope].slots = graph->scopes[scope].count = nodes;
        graph_set_column(&graph->scopes[scope].present, present);
    }
    graph_set_column(&graph->endpoints, endpoints);
    assert_ok(graph_set_attribute(graph, SCOPE_NODES, "label", labels, &failure));
    struct graph *named = relabelled(graph, first_label);
    assert_ok(source_create(path, format_for_new(format, "", format_can_create, &failure), named,
                            &failure));
    release(named);
    release(labels);
    release(endpoints);
    release(present);
    release(graph);
}

struct graph *relabelled(const struct graph *graph, const char *first_label)
{
    struct graph *copy = graph_copy(graph, &failure);
    struct column *labels = column_copy(graph_attribute(graph, SCOPE_NODES, "label"), &failure);
    struct block *old = column_block(labels, 0, &failure);
    assert_ok(copy && old);
    struct block_builder builder = {.type = LABEL_TYPE};
    block_builder_add(&builder, (struct cell){first_label, strlen(first_label), false});
    for (uint32_t row = 1; row < rows_in_block(labels->slots, 0); row++)
        block_builder_add_row(&builder, old, row);
    set_built(labels, 0, &builder);
    assert_ok(graph_set_attribute(copy, SCOPE_NODES, "label", labels, &failure));
    block_builder_free(&builder);
    release(old);
    release(labels);
    return copy;
}

bool has_first_label(const struct graph *graph, const char *label)
{
    struct block *block = column_block(graph_attribute(graph, SCOPE_NODES, "label"), 0, &failure);
    if (!block)
        return false;
    struct cell cell = block_cell(block, 0);
    bool equal = span_equal((struct span){cell.data, cell.size}, span_of(label));
    release(block);
    return equal;
}

bool save_label(struct source *source, const char *first_label)
{
    const struct container *basis = source_container(source);
    struct graph *graph = relabelled(basis->graph, first_label);
    bool ok = source_save(source, basis, graph, &failure);
    release(graph);
    return ok;
}

void assert_label_on_disk(const char *path, const char *first_label)
{
    struct source *source = source_open(path, SOURCE_READ, NULL, &failure);
    assert_ok(source);
    const struct container *container = source_container(source);
    assert_ok(container->format->check(container, NULL, &failure));
    assert_true(has_first_label(container->graph, first_label));
    source_close(source);
}

struct source *open_for_writing(const char *path)
{
    struct source *source = source_open(path, SOURCE_WRITE, &collect_notices, &failure);
    assert_ok(source);
    return source;
}

struct buffer read_file(const char *path)
{
    struct buffer bytes = {0};
    int descriptor = open(path, O_RDONLY);
    assert_true(descriptor >= 0);
    char piece[65536];
    for (ssize_t count; (count = read(descriptor, piece, sizeof piece)) > 0;)
        buffer_add(&bytes, piece, (size_t)count);
    close(descriptor);
    return bytes;
}

void write_in_place(const char *path, struct span bytes)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0644);
    assert_int_equal(write(descriptor, bytes.data, bytes.size), bytes.size);
    close(descriptor);
}

void copy_in_place(const char *from, const char *to)
{
    struct buffer bytes = read_file(from);
    write_in_place(to, buffer_span(&bytes));
    buffer_free(&bytes);
}

bool file_is(const char *path, struct span bytes)
{
    struct buffer found = read_file(path);
    bool equal = found.data ? span_equal(buffer_span(&found), bytes) : bytes.size == 0;
    buffer_free(&found);
    return equal;
}

size_t count_entries(const char *directory)
{
    DIR *listing = opendir(directory);
    if (!listing)
        return 0;
    size_t count = 0;
    while (readdir(listing))
        count++;
    closedir(listing);
    return count - 2;
}

bool is_locked(const char *path)
{
    int descriptor = open(path, O_RDONLY);
    assert_true(descriptor >= 0);
    bool locked = flock(descriptor, LOCK_EX | LOCK_NB) != 0;
    close(descriptor);
    return locked;
}
