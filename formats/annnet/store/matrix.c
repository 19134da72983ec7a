#include "formats/annnet/store/matrix.h"

#include "formats/annnet/store/json_member.h"
#include "formats/annnet/store/zarr_array.h"
#include "model/base/bounds.h"
#include "model/base/json_text.h"
#include "model/base/lines.h"
#include "model/base/number.h"
#include "model/base/parallel.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define ARRAY_COUNT 3
#define GROUP_3 MATRIX_FOLDER "zarr.json"
#define GROUP_2 MATRIX_FOLDER ".zattrs"
#define CONSOLIDATED_2 MATRIX_FOLDER ".zmetadata"

static const struct array_kind kinds[ARRAY_COUNT] = {
    {"row", "int32", "<i4", offsetof(struct matrix_entry, row)},
    {"col", "int32", "<i4", offsetof(struct matrix_entry, column)},
    {"data", "float32", "<f4", offsetof(struct matrix_entry, value)},
};

/* A member, and the keys that lead to an object in it. They end in NULL. */
struct json_place {
    const char *path;
    const char *keys[4];
};

static struct span json_at(struct span object, const struct json_place *place)
{
    for (const char *const *key = place->keys; *key; key++)
        object = json_span_get(object, *key);
    return object;
}

/* Of the attributes of the group, which hold the matrix's shape. */
static struct json_place group_place(const struct bundle *bundle)
{
    return an_zarr_version(bundle) == 2 ? (struct json_place){.path = GROUP_2}
                                        : (struct json_place){GROUP_3, {"attributes"}};
}

static size_t chunks_for(const struct array *array, int64_t length)
{
    return (size_t)((length + array->chunk_length - 1) / array->chunk_length);
}

/* How many values of a chunk are part of an array of this length; the rest pad it. */
static size_t values_in_chunk(const struct array *array, int64_t length, size_t index)
{
    int64_t left = length - (int64_t)index * array->chunk_length;
    return left < 0 ? 0 : (size_t)(left < array->chunk_length ? left : array->chunk_length);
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
        if (!an_array_open(&arrays[i], bundle, &kinds[i], err))
            return false;
        if (arrays[i].length != arrays[0].length ||
            (uint64_t)arrays[i].length > ZARR_ENTRIES_ALLOWANCE + stored * ZARR_ENTRIES_RATIO)
            return an_damaged(bundle, an_array_metadata_path(&arrays[i]).text, err,
                              "its length does not fit what is stored; restore it from a copy");
    }
    return true;
}

bool an_matrix_probe(const struct bundle *bundle, struct error *err)
{
    struct array arrays[ARRAY_COUNT];
    return open_arrays(arrays, bundle, err);
}

/* A chunk with no file is all zeros. The caller frees the result. */
static char *read_chunk(const struct array *array, size_t index, struct error *err)
{
    struct path path = an_array_chunk_path(array, index);
    /* A file past the array's end is a leftover, which Zarr does not read either. */
    bool within = index < chunks_for(array, array->length);
    const struct an_member *member = within ? an_bundle_find(array->bundle, path.text) : NULL;
    char *values = calloc(1, an_chunk_bytes(array) + sizeof(uint32_t));
    struct buffer storage = {0};
    struct span packed;
    bool ok = values || error_memory(err);
    if (values && member)
        ok = an_member_read(member, &storage, &packed, err) &&
             (an_chunk_decode(array, packed, values) ||
              an_damaged(array->bundle, path.text, err,
                         "this chunk cannot be decompressed, or fails its checksum; restore it "
                         "from a copy"));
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
        memcpy(field_of(transfer, index, i), values + i * VALUE_WIDTH, VALUE_WIDTH);
    free(values);
    return true;
}

static bool read_shape(const struct bundle *bundle, struct matrix *matrix, struct error *err)
{
    struct buffer storage = {0};
    struct span text;
    struct json_place group = group_place(bundle);
    bool ok = an_json_load(bundle, group.path, &storage, &text, err);
    if (ok) {
        struct span rest = json_span_inside(json_span_get(json_at(text, &group), "shape"));
        struct span item;
        ok = (json_span_next(&rest, NULL, &item) && json_span_integer(item, &matrix->rows) &&
              json_span_next(&rest, NULL, &item) && json_span_integer(item, &matrix->columns) &&
              matrix->rows >= 0 && matrix->columns >= 0) ||
             an_damaged(bundle, group.path, err, "it has no shape; restore it from a copy");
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
            return an_damaged(bundle, group_place(bundle).path, err,
                              "entry %zu lies outside the matrix; restore it from a copy", i);
    }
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
        same = same &&
               memcmp(values + i * VALUE_WIDTH, field_of(transfer, index, i), VALUE_WIDTH) == 0;
        memcpy(values + i * VALUE_WIDTH, field_of(transfer, index, i), VALUE_WIDTH);
    }
    memset(values + count * VALUE_WIDTH, 0, an_chunk_bytes(array) - count * VALUE_WIDTH);
    bool ok = same || an_chunk_encode(array, values, &transfer->encoded[index], err);
    free(values);
    return ok;
}

/* Leaves a member alone that has no shape there, or has this one. */
static bool write_shape(struct bundle *bundle, struct json_place place, const char *shape,
                        struct error *err)
{
    struct buffer text = {0};
    struct buffer compact = {0};
    bool ok = an_json_edit(bundle, place.path, &text, err);
    struct span old = json_span_get(json_at(buffer_span(&text), &place), "shape");
    if (ok && old.size > 0 && (ok = json_text_compact(&compact, old, err)) &&
        !span_equal(buffer_span(&compact), span_of(shape))) {
        an_json_splice(&text, old, span_of(shape));
        ok = an_bundle_write(bundle, place.path, &text, err);
    }
    buffer_free(&compact);
    buffer_free(&text);
    return ok;
}

/* Zarr reads this copy of an array's metadata in place of the array's own, which is at `own`. */
static struct json_place consolidated_place(const struct array *array, const struct path *own)
{
    if (array->version == 2)
        return (struct json_place){CONSOLIDATED_2, {"metadata", own->text + strlen(MATRIX_FOLDER)}};
    return (struct json_place){GROUP_3, {"consolidated_metadata", "metadata", array->kind->name}};
}

static bool write_length(struct bundle *bundle, const struct array *array, int64_t length,
                         struct error *err)
{
    char shape[NUMBER_TEXT_MAX];
    (void)snprintf(shape, sizeof shape, "[%" PRId64 "]", length);
    struct path own = an_array_metadata_path(array);
    return write_shape(bundle, (struct json_place){.path = own.text}, shape, err) &&
           write_shape(bundle, consolidated_place(array, &own), shape, err);
}

bool an_matrix_check(const struct bundle *bundle, const struct notices *warnings, struct error *err)
{
    struct array arrays[ARRAY_COUNT];
    bool ok = open_arrays(arrays, bundle, err);
    bool stale = false;
    for (size_t i = 0; ok && !stale && i < ARRAY_COUNT; i++) {
        struct path own = an_array_metadata_path(&arrays[i]);
        struct json_place copy = consolidated_place(&arrays[i], &own);
        struct buffer text = {0};
        ok = an_json_edit(bundle, copy.path, &text, err);
        struct span shape = json_span_get(json_at(buffer_span(&text), &copy), "shape");
        int64_t length;
        stale = json_span_integer(text_trim(json_span_inside(shape)), &length) &&
                length != arrays[i].length;
        if (stale)
            notice(warnings,
                   "%s: %s: the consolidated metadata is stale, so annnet misreads the matrix; "
                   "consolidate it again with Zarr",
                   bundle->name, copy.path);
        buffer_free(&text);
    }
    return ok;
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
            ok = an_bundle_write(bundle, an_array_chunk_path(array, i).text, &encoded[i], err);
        buffer_free(&encoded[i]);
    }
    free(encoded);
    for (size_t i = count; i < chunks_for(array, array->length); i++)
        an_bundle_remove(bundle, an_array_chunk_path(array, i).text);
    return ok && write_length(bundle, array, length, err);
}

bool an_matrix_write(struct bundle *bundle, const struct matrix *matrix, struct error *err)
{
    struct array arrays[ARRAY_COUNT];
    bool ok = buffer_ok(&matrix->entries, err) && open_arrays(arrays, bundle, err);
    for (size_t i = 0; ok && i < ARRAY_COUNT; i++)
        ok = write_array(bundle, &arrays[i], matrix, err);
    char shape[2 * NUMBER_TEXT_MAX];
    (void)snprintf(shape, sizeof shape, "[%" PRId64 ",%" PRId64 "]", matrix->rows, matrix->columns);
    struct json_place copy = {CONSOLIDATED_2, {"metadata", ".zattrs"}};
    return ok && write_shape(bundle, group_place(bundle), shape, err) &&
           (an_zarr_version(bundle) != 2 || write_shape(bundle, copy, shape, err));
}

static const struct array_kind *kind_of_chunk(const char *path, int64_t *index)
{
    if (!span_starts_with(span_of(path), MATRIX_FOLDER))
        return NULL;
    struct span name = span_of(path + strlen(MATRIX_FOLDER));
    for (size_t i = 0; i < ARRAY_COUNT; i++) {
        size_t folder = strlen(kinds[i].name);
        if (!span_starts_with(name, kinds[i].name) || name.data[folder] != '/')
            continue;
        struct span number = span_after(name, folder + 1);
        if (span_starts_with(number, "c/") || span_starts_with(number, "c."))
            number = span_after(number, strlen("c/"));
        if (json_span_integer(number, index) && *index >= 0 && *index <= INT32_MAX)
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
    char *values = an_array_open(&array, bundle, kind_of_chunk(path, &index), err)
                       ? read_chunk(&array, (size_t)index, err)
                       : NULL;
    if (!values)
        return false;
    for (size_t i = 0; i < values_in_chunk(&array, array.length, (size_t)index); i++) {
        union {
            int32_t integer;
            float real;
        } value;
        memcpy(&value, values + i * VALUE_WIDTH, VALUE_WIDTH);
        char text[NUMBER_TEXT_MAX];
        char *end = array.kind->type[0] == 'f' ? number_print_f32(text, value.real)
                                               : number_print_i64(text, value.integer);
        buffer_add(out, text, (size_t)(end - text));
        buffer_add_char(out, '\n');
    }
    free(values);
    return buffer_ok(out, err);
}
