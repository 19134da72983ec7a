#include "formats/annnet/store/zarr_array.h"

#include "formats/annnet/store/json_member.h"
#include "formats/annnet/store/matrix.h"
#include "formats/io/crc32c.h"
#include "formats/io/gzip.h"

#include <blosc.h>
#include <libdeflate.h>
#include <stdio.h>
#include <zstd.h>

#define CHUNK_LENGTH_MAX ((int64_t)1 << 24)
#define LEVEL 1
#define CHECKSUM sizeof(uint32_t)
#define CODEC_OVERHEAD 64 /* at most, beyond an eighth more than the values */

int an_zarr_version(const struct bundle *bundle)
{
    if (an_bundle_find(bundle, MATRIX_FOLDER "zarr.json"))
        return 3;
    return an_bundle_find(bundle, MATRIX_FOLDER ".zgroup") ? 2 : 0;
}

struct path an_array_metadata_path(const struct array *array)
{
    struct path path;
    (void)snprintf(path.text, sizeof path.text, MATRIX_FOLDER "%s/%s", array->kind->name,
                   array->version == 2 ? ".zarray" : "zarr.json");
    return path;
}

struct path an_array_chunk_path(const struct array *array, size_t index)
{
    struct path path;
    (void)snprintf(path.text, sizeof path.text, MATRIX_FOLDER "%s/%s%zu", array->kind->name,
                   array->chunk_prefix, index);
    return path;
}

static bool unsupported(const struct array *array, const char *what, struct span value,
                        struct error *err)
{
    return an_damaged(array->bundle, an_array_metadata_path(array).text, err,
                      "the %s %s is not supported; write the store again with annnet", what,
                      QUOTE(value.data, value.size));
}

static bool is_named(struct span object, const char *name)
{
    return json_span_string_is(json_span_get(object, "name"), span_of(name));
}

static struct span setting(struct span object, const char *key)
{
    return json_span_get(json_span_get(object, "configuration"), key);
}

static bool parse_blosc(struct array *array, struct span settings, struct error *err)
{
    struct buffer storage = {0};
    struct span name = json_span_string(json_span_get(settings, "cname"), &storage);
    if (name.size < sizeof array->compressor)
        memcpy(array->compressor, name.data, name.size);
    buffer_free(&storage);
    struct span shuffle = json_span_get(settings, "shuffle");
    array->shuffle = BLOSC_SHUFFLE;
    if (json_span_spells(shuffle, "\"noshuffle\"") || json_span_spells(shuffle, "0"))
        array->shuffle = BLOSC_NOSHUFFLE;
    if (json_span_spells(shuffle, "\"bitshuffle\"") || json_span_spells(shuffle, "2"))
        array->shuffle = BLOSC_BITSHUFFLE;
    return blosc_compname_to_compcode(array->compressor) >= 0 ||
           unsupported(array, "codec", settings, err);
}

static bool parse_compressor(struct array *array, struct span name, struct span settings,
                             struct error *err)
{
    static const char *const names[] = {[CODEC_BLOSC] = "blosc",
                                        [CODEC_ZSTD] = "zstd",
                                        [CODEC_GZIP] = "gzip",
                                        [CODEC_ZLIB] = "zlib"};
    for (enum codec codec = CODEC_BLOSC; array->codec == CODEC_NONE && codec <= CODEC_ZLIB;
         codec++) {
        if (json_span_string_is(name, span_of(names[codec]))) {
            array->codec = codec;
            array->plain_checksum = array->packed_checksum;
            array->packed_checksum = false;
            return codec != CODEC_BLOSC || parse_blosc(array, settings, err);
        }
    }
    return unsupported(array, "codec", name, err);
}

static bool parse_codecs(struct array *array, struct span codecs, struct error *err)
{
    struct span rest = json_span_inside(codecs);
    struct span codec;
    if (!json_span_next(&rest, NULL, &codec) || !is_named(codec, "bytes") ||
        json_span_spells(setting(codec, "endian"), "\"big\""))
        return unsupported(array, "codec", codec, err);
    while (json_span_next(&rest, NULL, &codec)) {
        if (is_named(codec, "crc32c") && !array->packed_checksum)
            array->packed_checksum = true;
        else if (!parse_compressor(array, json_span_get(codec, "name"),
                                   json_span_get(codec, "configuration"), err))
            return false;
    }
    return true;
}

static bool only_number(struct span list, int64_t low, int64_t high, int64_t *number)
{
    struct span rest = json_span_inside(list);
    struct span item;
    return json_span_next(&rest, NULL, &item) && json_span_integer(item, number) &&
           *number >= low && *number <= high && !json_span_next(&rest, NULL, &item);
}

static bool parse_version_3(struct array *array, struct span text, struct error *err)
{
    struct span type = json_span_get(text, "data_type");
    struct span grid = json_span_get(text, "chunk_grid");
    struct span keys = json_span_get(text, "chunk_key_encoding");
    if (!json_span_string_is(type, span_of(array->kind->type)))
        return unsupported(array, "data type", type, err);
    if (!is_named(grid, "regular") ||
        !only_number(setting(grid, "chunk_shape"), 1, CHUNK_LENGTH_MAX, &array->chunk_length))
        return unsupported(array, "chunk grid", grid, err);
    if (is_named(keys, "default"))
        array->chunk_prefix = json_span_spells(setting(keys, "separator"), "\".\"") ? "c." : "c/";
    else if (!is_named(keys, "v2"))
        return unsupported(array, "chunk key encoding", keys, err);
    return parse_codecs(array, json_span_get(text, "codecs"), err);
}

static bool parse_version_2(struct array *array, struct span text, struct error *err)
{
    struct span type = json_span_get(text, "dtype");
    struct span chunks = json_span_get(text, "chunks");
    struct span filters = json_span_get(text, "filters");
    struct span compressor = json_span_get(text, "compressor");
    if (!json_span_string_is(type, span_of(array->kind->dtype)))
        return unsupported(array, "data type", type, err);
    if (!only_number(chunks, 1, CHUNK_LENGTH_MAX, &array->chunk_length))
        return unsupported(array, "chunk grid", chunks, err);
    if (json_span_count(filters) > 0)
        return unsupported(array, "filter", filters, err);
    return json_span_spells(compressor, "null") ||
           parse_compressor(array, json_span_get(compressor, "id"), compressor, err);
}

static bool parse_array(struct array *array, struct span text, struct error *err)
{
    struct span shape = json_span_get(text, "shape");
    struct span fill = json_span_get(text, "fill_value");
    double fill_value;
    if (!only_number(shape, 0, INT32_MAX, &array->length))
        return unsupported(array, "shape", shape, err);
    if (!json_span_spells(fill, "null") && (!json_span_real(fill, &fill_value) || fill_value != 0))
        return unsupported(array, "fill value", fill, err);
    return (array->version == 2 ? parse_version_2 : parse_version_3)(array, text, err);
}

bool an_array_open(struct array *array, const struct bundle *bundle, const struct array_kind *kind,
                   struct error *err)
{
    *array = (struct array){bundle, kind, an_zarr_version(bundle), .chunk_length = 1,
                            .chunk_prefix = ""};
    struct buffer storage = {0};
    struct span text;
    bool ok = an_json_load(bundle, an_array_metadata_path(array).text, &storage, &text, err) &&
              parse_array(array, text, err);
    buffer_free(&storage);
    return ok;
}

static bool strip_checksum(struct span *bytes)
{
    if (bytes->size < CHECKSUM)
        return false;
    bytes->size -= CHECKSUM;
    return crc32c(*bytes) == load_u32(bytes->data + bytes->size);
}

static size_t add_checksum(char *bytes, size_t size)
{
    memcpy(bytes + size, &(uint32_t){crc32c((struct span){bytes, size})}, CHECKSUM);
    return size + CHECKSUM;
}

static bool decompress(const struct array *array, struct span packed, char *out, size_t size)
{
    size_t declared;
    if (array->codec == CODEC_ZSTD)
        return ZSTD_decompress(out, size, packed.data, packed.size) == size;
    if (array->codec == CODEC_BLOSC)
        return blosc_cbuffer_validate(packed.data, packed.size, &declared) == 0 &&
               declared == size && blosc_decompress_ctx(packed.data, out, size, 1) == (int)size;
    if (array->codec != CODEC_NONE)
        return gzip_unpack_exactly(packed, out, size);
    if (packed.size == size)
        memcpy(out, packed.data, size);
    return packed.size == size;
}

bool an_chunk_decode(const struct array *array, struct span packed, char *values)
{
    size_t size = an_chunk_bytes(array) + (array->plain_checksum ? CHECKSUM : 0);
    return (!array->packed_checksum || strip_checksum(&packed)) &&
           decompress(array, packed, values, size) &&
           (!array->plain_checksum || strip_checksum(&(struct span){values, size}));
}

/* Gives the size that it made; 0 or more than `capacity` if it failed. */
static size_t compress(const struct array *array, struct span plain, char *out, size_t capacity)
{
    if (array->codec == CODEC_ZSTD)
        return ZSTD_compress(out, capacity, plain.data, plain.size, LEVEL);
    if (array->codec == CODEC_BLOSC)
        return (size_t)blosc_compress_ctx(LEVEL, array->shuffle, VALUE_WIDTH, plain.size,
                                          plain.data, out, capacity, array->compressor, 0, 1);
    if (array->codec == CODEC_NONE) {
        memcpy(out, plain.data, plain.size);
        return plain.size;
    }
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(LEVEL);
    size_t size = 0;
    if (compressor)
        size = (array->codec == CODEC_GZIP ? libdeflate_gzip_compress : libdeflate_zlib_compress)(
            compressor, plain.data, plain.size, out, capacity);
    libdeflate_free_compressor(compressor);
    return size;
}

bool an_chunk_encode(const struct array *array, char *values, struct buffer *out, struct error *err)
{
    size_t size = an_chunk_bytes(array);
    if (array->plain_checksum)
        size = add_checksum(values, size);
    size_t capacity = size + size / 8 + CODEC_OVERHEAD;
    char *room = buffer_room(out, capacity + CHECKSUM);
    size_t written = room ? compress(array, (struct span){values, size}, room, capacity) : 0;
    if (written == 0 || written > capacity)
        return error_memory(err);
    out->size = array->packed_checksum ? add_checksum(room, written) : written;
    return true;
}
