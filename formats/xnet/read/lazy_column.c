/* Columns that parse their blocks from an opened file when they are asked for. */
#include "formats/xnet/common/line.h"
#include "formats/xnet/common/row_parser.h"
#include "formats/xnet/read/reader.h"

#include <inttypes.h>
#include <stdlib.h>

struct loader {
    struct column_loader base;
    struct file *text;
    struct row_parser parser; /* each load works on a copy; retains the dictionary */
    bool edge_list;
    bool skips_blanks;
    uint64_t rows;
    uint64_t offsets[];
};

static struct span take_row(const struct loader *loader, struct span *rest)
{
    struct span line = trimmed(take_line(rest));
    while (line.size == 0 && loader->skips_blanks && rest->size > 0)
        line = trimmed(take_line(rest));
    return line;
}

static struct block *parse_edges(const struct loader *loader, struct row_parser *parser,
                                 struct span rest, uint32_t rows, struct error *err)
{
    struct block *block = block_new_fixed(parser->type, rows, err);
    bool weights = parser->type.kind == KIND_F64;
    for (size_t row = 0; block && row < rows; row++) {
        struct edge_row edge;
        double *weight = weights ? (double *)(void *)block->data + row : NULL;
        if (!xnet_read_edge(parser, take_row(loader, &rest), &edge, weight, err)) {
            release(block);
            return NULL;
        }
        if (!weights)
            memcpy(block->data + row * sizeof edge.ends, edge.ends, sizeof edge.ends);
    }
    return block;
}

static struct block *parse_values(const struct loader *loader, struct row_parser *parser,
                                  struct span rest, uint32_t rows, struct error *err)
{
    struct block_builder builder = {.type = parser->type};
    bool ok = true;
    for (uint32_t row = 0; ok && row < rows; row++)
        ok = xnet_read_row(parser, take_row(loader, &rest), &builder, err);
    struct block *block = ok ? block_builder_finish(&builder, err) : NULL;
    block_builder_free(&builder);
    return block;
}

static struct block *load(struct column_loader *base, size_t index, struct error *err)
{
    const struct loader *loader = (struct loader *)base;
    uint64_t start = loader->offsets[index];
    struct row_parser parser = loader->parser;
    struct buffer bytes = {0};
    struct block *block = NULL;
    if (file_read_range(loader->text, start, loader->offsets[index + 1], &bytes, err)) {
        block = (loader->edge_list ? parse_edges : parse_values)(
            loader, &parser, buffer_span(&bytes), rows_in_block(loader->rows, index), err);
        if (!block)
            error_prefix(err, "%s: byte %" PRIu64 ": ", loader->text->name, start);
    }
    buffer_free(&bytes);
    xnet_row_parser_free(&parser);
    return block;
}

static void destroy(void *object)
{
    struct loader *loader = object;
    release(loader->text);
    release(loader->parser.dictionary);
    free(loader);
}

struct column *xnet_lazy_column(const struct xnet *xnet, const struct section *section,
                                struct type type, uint64_t vertices, struct error *err)
{
    size_t offsets_size = (blocks_for(section->slots) + 1) * sizeof *section->offsets;
    struct loader *loader = shared_new(sizeof *loader + offsets_size, destroy, err);
    if (!loader)
        return NULL;
    loader->base.load = load;
    loader->text = retain(xnet->text);
    loader->parser = (struct row_parser){.legacy = xnet->legacy,
                                         .type = type,
                                         .vertices = vertices,
                                         .dictionary = retain(section->dictionary)};
    loader->edge_list = section->kind == SECTION_EDGES;
    loader->skips_blanks = section->blanks == BLANKS_SKIPPED;
    loader->rows = section->slots;
    memcpy(loader->offsets, section->offsets, offsets_size);
    struct column *column =
        column_lazy(type, section->slots, section->dictionary, &loader->base, err);
    release(loader);
    return column;
}
