/* The files of chunks/: Parquet members as TSV, the matrix as numbers, all others as they are. */
#include "formats/annnet/store/container.h"

#include "formats/annnet/store/matrix.h"
#include "model/values/name.h"
#include "model/values/value_print.h"

#include <errno.h>
#include <stdlib.h>

struct chunk_source {
    const struct an_member *member;
    struct parquet_table *parquet; /* NULL unless it is one */
    struct column **columns;       /* made on first use, under the store's lock */
};

static bool is_parquet(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && strcmp(dot, ".parquet") == 0;
}

static bool add_chunk(struct an_container *container, struct error *err)
{
    size_t index = container->container.chunk_count++;
    struct chunk *chunk = &container->container.chunks[index];
    struct chunk_source *source = &container->sources[index];
    const struct an_member *member = source->member;
    memcpy(chunk->name, name_spell(member->path).text, sizeof chunk->name);
    chunk->size = an_member_size(member);
    chunk->parts = container->store->has_matrix && an_matrix_has_chunk(member->path);
    if (!is_parquet(member->path))
        return true;
    /* An unreadable table is no error here: if the graph needed it, opening would have failed. */
    source->parquet = an_parquet_open(&container->bundle, member, err);
    if (source->parquet)
        chunk->parts = 1 + blocks_for(source->parquet->rows);
    return source->parquet || err->code == EIO;
}

static int by_chunk_name(const void *a, const void *b)
{
    return strcmp(name_spell(((const struct chunk_source *)a)->member->path).text,
                  name_spell(((const struct chunk_source *)b)->member->path).text);
}

bool an_chunks_list(struct an_container *container, struct error *err)
{
    size_t count = an_bundle_count(&container->bundle);
    container->container.chunks = calloc(count, sizeof *container->container.chunks);
    container->sources = calloc(count, sizeof *container->sources);
    if (!container->container.chunks || !container->sources)
        return error_memory(err);
    size_t shown = 0;
    for (size_t i = 0; i < count; i++) {
        const struct an_member *member = an_bundle_at(&container->bundle, i);
        if (member && !member->folder && !member->outside && member->path[0] != '\0')
            container->sources[shown++].member = member;
    }
    qsort(container->sources, shown, sizeof *container->sources, by_chunk_name);
    for (size_t i = 0; i < shown; i++)
        if (!add_chunk(container, err))
            return false;
    return true;
}

void an_chunks_free(struct an_container *container)
{
    for (size_t i = 0; i < container->container.chunk_count; i++) {
        struct chunk_source *source = &container->sources[i];
        for (size_t field = 0; source->columns && field < source->parquet->field_count; field++)
            release(source->columns[field]);
        free(source->columns);
        release(source->parquet);
    }
    free(container->sources);
}

bool an_read_chunk(const struct container *container, size_t index, uint64_t offset, void *out,
                   size_t size, struct error *err)
{
    const struct an_member *member = an_container_of(container)->sources[index].member;
    if (member->file)
        return file_read(member->file, offset, out, size, err);
    if (size > 0)
        memcpy(out, member->bytes.data + offset, size);
    return true;
}

static bool open_columns(struct chunk_source *source, struct error *err)
{
    size_t count = source->parquet->field_count;
    if (!source->columns && !(source->columns = calloc(count + 1, sizeof *source->columns)))
        return error_memory(err);
    for (size_t field = 0; field < count; field++)
        if (!source->columns[field] &&
            !(source->columns[field] = parquet_column(source->parquet, field, err)))
            return false;
    return true;
}

static bool print_rows(const struct chunk_source *source, size_t index, struct buffer *out,
                       struct error *err)
{
    size_t count = source->parquet->field_count;
    struct block **blocks = calloc(count + 1, sizeof *blocks);
    if (!blocks)
        return error_memory(err);
    bool ok = true;
    for (size_t field = 0; ok && field < count; field++)
        ok = (blocks[field] = column_block_once(source->columns[field], index, err));
    for (uint32_t row = 0; ok && row < rows_in_block(source->parquet->rows, index); row++) {
        for (size_t field = 0; field < count; field++) {
            value_print(out, blocks[field], row, NULL, STYLE_CELL);
            buffer_add_char(out, field + 1 < count ? '\t' : '\n');
        }
    }
    for (size_t field = 0; field < count; field++)
        release(blocks[field]);
    free(blocks);
    return ok;
}

bool an_print_chunk(const struct container *container, size_t index, size_t part,
                    struct buffer *out, struct error *err)
{
    const struct an_container *own = an_container_of(container);
    struct chunk_source *source = &own->sources[index];
    if (!source->parquet)
        return an_matrix_print_chunk(&own->bundle, source->member->path, out, err);
    if (part == 0) {
        for (size_t field = 0; field < source->parquet->field_count; field++) {
            value_print_escaped(out, span_of(source->parquet->fields[field].name));
            buffer_add_char(out, field + 1 < source->parquet->field_count ? '\t' : '\n');
        }
        return true;
    }
    pthread_mutex_lock(&own->store->lock);
    bool ok = open_columns(source, err);
    pthread_mutex_unlock(&own->store->lock);
    return ok && print_rows(source, part - 1, out, err);
}
