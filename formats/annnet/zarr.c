#include "formats/annnet/zarr.h"

#include "formats/annnet/json_span.h"
#include "model/bounds.h"
#include "model/number.h"
#include "model/parallel.h"

#include <blosc.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <zstd.h>

#define WIDTH 4 /* of an int32 and of a float32 */
#define CHUNK_LENGTH_MAX ((int64_t)1 << 24)
#define ZSTD_LEVEL 1
#define ARRAY_COUNT 3

enum codec {
    CODEC_NONE,
    CODEC_BLOSC,
    CODEC_ZSTD
};

static const struct array_kind {
    const char *name;
    const char *type;
    size_t offset; /* in struct matrix_entry */
} kinds[ARRAY_COUNT] = {
    {"row", "int32", offsetof(struct matrix_entry, row)},
    {"col", "int32", offsetof(struct matrix_entry, column)},
    {"data", "float32", offsetof(struct matrix_entry, value)},
};

struct array {
    const struct bundle *bundle;
    const struct array_kind *kind;
    int64_t length;
    int64_t chunk_length;
    enum codec codec;
    char compressor[16];
    int shuffle;
    char separator;
};

struct path {
    char text[80];
};

static struct path metadata_path(const struct array_kind *kind)
{
    struct path path;
    (void)snprintf(path.text, sizeof path.text, MATRIX_FOLDER "%s/zarr.json", kind->name);
    return path;
}

static struct path chunk_path(const struct array *array, size_t index)
{
    struct path path;
    (void)snprintf(path.text, sizeof path.text, MATRIX_FOLDER "%s/c%c%zu", array->kind->name,
                   array->separator, index);
    return path;
}

static size_t chunks_for(const struct array *array, int64_t length)
{
    return (size_t)((length + array->chunk_length - 1) / array->chunk_length);
}

static size_t chunk_bytes(const struct array *array)
{
    return (size_t)array->chunk_length * WIDTH;
}

/* How many values of a chunk are part of an array of this length; the rest pad it. */
static size_t values_in_chunk(const struct array *array, int64_t length, size_t index)
{
    int64_t left = length - (int64_t)index * array->chunk_length;
    return left < 0 ? 0 : (size_t)(left < array->chunk_length ? left : array->chunk_length);
}

static bool unsupported(const struct array *array, const char *what, struct span value,
                        struct error *err)
{
    return an_damaged(array->bundle, metadata_path(array->kind).text, err,
                      "the %s %s is not supported; write the store again with annnet", what,
                      QUOTE(value.data, value.size));
}

static bool is_named(struct span object, const char *name)
{
    return an_json_string_is(an_json_get(object, "name"), span_of(name));
}

static struct span setting(struct span object, const char *key)
{
    return an_json_get(an_json_get(object, "configuration"), key);
}

static bool parse_blosc(struct array *array, struct span codec, struct error *err)
{
    struct buffer storage = {0};
    struct span name = an_json_string(setting(codec, "cname"), &storage);
    if (name.size < sizeof array->compressor)
        memcpy(array->compressor, name.data, name.size);
    buffer_free(&storage);
    struct span shuffle = setting(codec, "shuffle");
    array->codec = CODEC_BLOSC;
    array->shuffle = an_json_says(shuffle, "\"noshuffle\"")    ? BLOSC_NOSHUFFLE
                     : an_json_says(shuffle, "\"bitshuffle\"") ? BLOSC_BITSHUFFLE
                                                               : BLOSC_SHUFFLE;
    return blosc_compname_to_compcode(array->compressor) >= 0 ||
           unsupported(array, "codec", codec, err);
}

static bool parse_codecs(struct array *array, struct span codecs, struct error *err)
{
    struct span rest = an_json_inside(codecs);
    struct span codec;
    if (!an_json_next(&rest, NULL, &codec) || !is_named(codec, "bytes") ||
        an_json_says(setting(codec, "endian"), "\"big\""))
        return unsupported(array, "codec", codec, err);
    while (an_json_next(&rest, NULL, &codec)) {
        if (array->codec != CODEC_NONE || !(is_named(codec, "zstd") || is_named(codec, "blosc")))
            return unsupported(array, "codec", an_json_get(codec, "name"), err);
        if (is_named(codec, "zstd"))
            array->codec = CODEC_ZSTD;
        else if (!parse_blosc(array, codec, err))
            return false;
    }
    return true;
}

static bool only_number(struct span list, int64_t low, int64_t high, int64_t *number)
{
    struct span rest = an_json_inside(list);
    struct span item;
    return an_json_next(&rest, NULL, &item) && an_json_integer(item, number) && *number >= low &&
           *number <= high && !an_json_next(&rest, NULL, &item);
}

static bool parse_array(struct array *array, struct span text, struct error *err)
{
    struct span shape = an_json_get(text, "shape");
    struct span type = an_json_get(text, "data_type");
    struct span grid = an_json_get(text, "chunk_grid");
    struct span keys = an_json_get(text, "chunk_key_encoding");
    struct span fill = an_json_get(text, "fill_value");
    double fill_value;
    if (!only_number(shape, 0, INT32_MAX, &array->length))
        return unsupported(array, "shape", shape, err);
    if (!an_json_string_is(type, span_of(array->kind->type)))
        return unsupported(array, "data type", type, err);
    if (!is_named(grid, "regular") ||
        !only_number(setting(grid, "chunk_shape"), 1, CHUNK_LENGTH_MAX, &array->chunk_length))
        return unsupported(array, "chunk grid", grid, err);
    if (!is_named(keys, "default"))
        return unsupported(array, "chunk key encoding", keys, err);
    if (!an_json_real(fill, &fill_value) || fill_value != 0)
        return unsupported(array, "fill value", fill, err);
    array->separator = an_json_says(setting(keys, "separator"), "\".\"") ? '.' : '/';
    return parse_codecs(array, an_json_get(text, "codecs"), err);
}

static bool open_array(struct array *array, const struct bundle *bundle,
                       const struct array_kind *kind, struct error *err)
{
    *array = (struct array){.bundle = bundle, .kind = kind, .chunk_length = 1};
    struct buffer storage = {0};
    struct span text;
    bool ok = an_json_load(bundle, metadata_path(kind).text, &storage, &text, err) &&
              parse_array(array, text, err);
    buffer_free(&storage);
    return ok;
}

static bool open_arrays(struct array *arrays, const struct bundle *bundle, struct error *err)
{
    uint64_t stored = 0;
    for (size_t i = 0; i < an_bundle_count(bundle); i++) {
        const struct an_member *member = an_bundle_at(bundle, i);
        if (member && an_matrix_has_chunk(member->path))
            stored += an_member_size(member);
    }
    for (size_t i = 0; i < ARRAY_COUNT; i++) {
        if (!open_array(&arrays[i], bundle, &kinds[i], err))
            return false;
        if (arrays[i].length != arrays[0].length ||
            (uint64_t)arrays[i].length > ZARR_ENTRIES_ALLOWANCE + stored * ZARR_ENTRIES_RATIO)
            return an_damaged(bundle, metadata_path(&kinds[i]).text, err,
                              "its length does not fit what is stored; restore it from a copy");
    }
    return true;
}

bool an_matrix_probe(const struct bundle *bundle, struct error *err)
{
    struct array arrays[ARRAY_COUNT];
    return open_arrays(arrays, bundle, err);
}

static bool decode(const struct array *array, struct span packed, char *out)
{
    size_t size = chunk_bytes(array);
    size_t declared;
    if (array->codec == CODEC_ZSTD)
        return ZSTD_decompress(out, size, packed.data, packed.size) == size;
    if (array->codec == CODEC_BLOSC)
        return blosc_cbuffer_validate(packed.data, packed.size, &declared) == 0 &&
               declared == size && blosc_decompress_ctx(packed.data, out, size, 1) == (int)size;
    if (packed.size == size)
        memcpy(out, packed.data, size);
    return packed.size == size;
}

/* A chunk with no file is all zeros. The caller frees the result. */
static char *read_chunk(const struct array *array, size_t index, struct error *err)
{
    struct path path = chunk_path(array, index);
    /* A file past the array's end is a leftover, which Zarr does not read either. */
    bool within = index < chunks_for(array, array->length);
    const struct an_member *member = within ? an_bundle_find(array->bundle, path.text) : NULL;
    char *values = calloc(1, chunk_bytes(array));
    struct buffer storage = {0};
    struct span packed;
    bool ok = values || error_memory(err);
    if (values && member)
        ok = an_member_read(member, &storage, &packed, err) &&
             (decode(array, packed, values) ||
              an_damaged(array->bundle, path.text, err,
                         "this chunk cannot be decompressed; restore it from a copy"));
    buffer_free(&storage);
    if (ok)
        return values;
    free(values);
    return NULL;
}

struct transfer {
    const struct array *array;
    const struct matrix *matrix;
    struct buffer *encoded; /* for each chunk; left empty where it stays as it is */
};

static char *field_of(const struct transfer *transfer, size_t chunk, size_t value)
{
    size_t entry = chunk * (size_t)transfer->array->chunk_length + value;
    return (char *)&an_matrix_entries(transfer->matrix)[entry] + transfer->array->kind->offset;
}

static bool scatter_chunk(void *context, size_t index, struct error *err)
{
    const struct transfer *transfer = context;
    char *values = read_chunk(transfer->array, index, err);
    if (!values)
        return false;
    for (size_t i = values_in_chunk(transfer->array, transfer->array->length, index); i-- > 0;)
        memcpy(field_of(transfer, index, i), values + i * WIDTH, WIDTH);
    free(values);
    return true;
}

static bool read_shape(const struct bundle *bundle, struct matrix *matrix, struct error *err)
{
    struct buffer storage = {0};
    struct span text;
    bool ok = an_json_load(bundle, MATRIX_GROUP, &storage, &text, err);
    if (ok) {
        struct span rest = an_json_inside(an_json_get(an_json_get(text, "attributes"), "shape"));
        struct span item;
        ok = (an_json_next(&rest, NULL, &item) && an_json_integer(item, &matrix->rows) &&
              an_json_next(&rest, NULL, &item) && an_json_integer(item, &matrix->columns) &&
              matrix->rows >= 0 && matrix->columns >= 0) ||
             an_damaged(bundle, MATRIX_GROUP, err, "it has no shape; restore it from a copy");
    }
    buffer_free(&storage);
    return ok;
}

bool an_matrix_read(const struct bundle *bundle, struct matrix *matrix, struct error *err)
{
    struct array arrays[ARRAY_COUNT];
    if (!read_shape(bundle, matrix, err) || !open_arrays(arrays, bundle, err))
        return false;
    size_t size = (size_t)arrays[0].length * sizeof(struct matrix_entry);
    if (!buffer_room(&matrix->entries, size))
        return error_memory(err);
    matrix->entries.size = size;
    for (size_t i = 0; i < ARRAY_COUNT; i++)
        if (!parallel_for(chunks_for(&arrays[i], arrays[i].length), scatter_chunk,
                          &(struct transfer){&arrays[i], matrix, NULL}, err))
            return false;
    for (size_t i = 0; i < an_matrix_count(matrix); i++) {
        struct matrix_entry entry = an_matrix_entries(matrix)[i];
        if (entry.row < 0 || entry.row >= matrix->rows || entry.column < 0 ||
            entry.column >= matrix->columns)
            return an_damaged(bundle, MATRIX_GROUP, err,
                              "entry %zu lies outside the matrix; restore it from a copy", i);
    }
    return true;
}

static bool encode(const struct array *array, const char *values, struct buffer *out,
                   struct error *err)
{
    size_t size = chunk_bytes(array);
    size_t capacity = ZSTD_compressBound(size) + BLOSC_MAX_OVERHEAD;
    char *room = buffer_room(out, capacity);
    if (!room)
        return error_memory(err);
    size_t written = size;
    if (array->codec == CODEC_ZSTD)
        written = ZSTD_compress(room, capacity, values, size, ZSTD_LEVEL);
    else if (array->codec == CODEC_BLOSC)
        written = (size_t)blosc_compress_ctx(ZSTD_LEVEL, array->shuffle, WIDTH, size, values, room,
                                             capacity, array->compressor, 0, 1);
    else
        memcpy(room, values, size);
    if (written == 0 || written > capacity)
        return error_memory(err);
    out->size = written;
    return true;
}

static bool gather_chunk(void *context, size_t index, struct error *err)
{
    const struct transfer *transfer = context;
    const struct array *array = transfer->array;
    char *values = read_chunk(array, index, err);
    if (!values)
        return false;
    size_t count = values_in_chunk(array, (int64_t)an_matrix_count(transfer->matrix), index);
    bool same = count == values_in_chunk(array, array->length, index);
    for (size_t i = 0; i < count; i++) {
        same = same && memcmp(values + i * WIDTH, field_of(transfer, index, i), WIDTH) == 0;
        memcpy(values + i * WIDTH, field_of(transfer, index, i), WIDTH);
    }
    memset(values + count * WIDTH, 0, chunk_bytes(array) - count * WIDTH);
    bool ok = same || encode(array, values, &transfer->encoded[index], err);
    free(values);
    return ok;
}

static bool write_shape(struct bundle *bundle, const char *path, const char *within,
                        const char *shape, struct error *err)
{
    struct buffer text = {0};
    if (!an_json_edit(bundle, path, &text, err))
        return false;
    struct span object = within ? an_json_get(buffer_span(&text), within) : buffer_span(&text);
    an_json_splice(&text, an_json_get(object, "shape"), span_of(shape));
    return an_bundle_write(bundle, path, &text, err);
}

static bool write_array(struct bundle *bundle, const struct array *array,
                        const struct matrix *matrix, struct error *err)
{
    int64_t length = (int64_t)an_matrix_count(matrix);
    size_t count = chunks_for(array, length);
    struct buffer *encoded = calloc(count + 1, sizeof *encoded);
    if (!encoded)
        return error_memory(err);
    bool ok = parallel_for(count, gather_chunk, &(struct transfer){array, matrix, encoded}, err);
    for (size_t i = 0; i < count; i++) {
        if (ok && encoded[i].size > 0)
            ok = an_bundle_write(bundle, chunk_path(array, i).text, &encoded[i], err);
        buffer_free(&encoded[i]);
    }
    free(encoded);
    for (size_t i = count; i < chunks_for(array, array->length); i++)
        an_bundle_remove(bundle, chunk_path(array, i).text);
    char shape[NUMBER_TEXT_MAX];
    (void)snprintf(shape, sizeof shape, "[%" PRId64 "]", length);
    return ok && (length == array->length ||
                  write_shape(bundle, metadata_path(array->kind).text, NULL, shape, err));
}

bool an_matrix_write(struct bundle *bundle, const struct matrix *matrix, struct error *err)
{
    struct array arrays[ARRAY_COUNT];
    struct matrix old = {0};
    bool ok = buffer_ok(&matrix->entries, err) && read_shape(bundle, &old, err) &&
              open_arrays(arrays, bundle, err);
    for (size_t i = 0; ok && i < ARRAY_COUNT; i++)
        ok = write_array(bundle, &arrays[i], matrix, err);
    char shape[2 * NUMBER_TEXT_MAX];
    (void)snprintf(shape, sizeof shape, "[%" PRId64 ", %" PRId64 "]", matrix->rows,
                   matrix->columns);
    return ok && ((old.rows == matrix->rows && old.columns == matrix->columns) ||
                  write_shape(bundle, MATRIX_GROUP, "attributes", shape, err));
}

static const struct array_kind *kind_of_chunk(const char *path, int64_t *index)
{
    if (!span_starts_with(span_of(path), MATRIX_FOLDER))
        return NULL;
    struct span name = span_of(path + strlen(MATRIX_FOLDER));
    for (size_t i = 0; i < ARRAY_COUNT; i++) {
        size_t folder = strlen(kinds[i].name);
        size_t prefix = folder + strlen("/c/");
        if (name.size > prefix && span_starts_with(name, kinds[i].name) &&
            span_starts_with(span_after(name, folder), "/c") &&
            an_json_integer(span_after(name, prefix), index) && *index >= 0 && *index <= INT32_MAX)
            return &kinds[i];
    }
    return NULL;
}

bool an_matrix_has_chunk(const char *path)
{
    int64_t index;
    return kind_of_chunk(path, &index);
}

bool an_matrix_print_chunk(const struct bundle *bundle, const char *path, struct buffer *out,
                           struct error *err)
{
    int64_t index = 0;
    struct array array;
    char *values = open_array(&array, bundle, kind_of_chunk(path, &index), err)
                       ? read_chunk(&array, (size_t)index, err)
                       : NULL;
    if (!values)
        return false;
    for (size_t i = 0; i < values_in_chunk(&array, array.length, (size_t)index); i++) {
        union {
            int32_t integer;
            float real;
        } value;
        memcpy(&value, values + i * WIDTH, WIDTH);
        char text[NUMBER_TEXT_MAX];
        char *end = array.kind->type[0] == 'f' ? number_print_f32(text, value.real)
                                               : number_print_i64(text, value.integer);
        buffer_add(out, text, (size_t)(end - text));
        buffer_add_char(out, '\n');
    }
    free(values);
    return buffer_ok(out, err);
}
