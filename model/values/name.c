#include "model/values/name.h"

#include "model/base/cache.h"
#include "model/base/encoding.h"
#include "model/base/escape.h"
#include "model/base/hash.h"

#include <errno.h>
#include <stdlib.h>

/* Ends what is kept of a long name. No whole name is spelled with it, as ~ needs no escape. */
#define CUT_MARK "%7E"
#define HASH_BYTES 6
#define CUT_SUFFIX_SIZE (sizeof CUT_MARK - 1 + (size_t)2 * HASH_BYTES)

static const struct shadowed {
    struct spelling name;
    struct spelling spelled;
} shadowed_names[] = {
    {{"\xff_labels"}, {"%5Flabels"}},
    {{"\xff_type"}, {"%5Ftype"}},
    {{"\xff_slices"}, {"%5Fslices"}},
    {{"\xff_layers"}, {"%5Flayers"}},
    {{"\xff_coefficients"}, {"%5Fcoefficients"}},
};

#define SHADOWED_COUNT COUNT_OF(shadowed_names)

static char *put_hex(char *out, unsigned char byte)
{
    *out++ = "0123456789ABCDEF"[byte >> 4];
    *out++ = "0123456789ABCDEF"[byte & 15];
    return out;
}

/* The length of the character at `at` if it can stand for itself, otherwise 0. */
static size_t literal_length(struct span name, size_t at)
{
    struct span rest = span_after(name, at);
    unsigned char byte = (unsigned char)rest.data[0];
    if (byte < 0x20 || byte == 0x7f || byte == '/')
        return 0;
    if (at == 0 && (byte == '.' || span_starts_with(name, UTF8_MARK)))
        return 0;
    if (byte == '%' && hex_pair(rest.data + 1, rest.size - 1) >= 0)
        return 0;
    return utf8_sequence(rest.data, rest.size);
}

uint64_t name_hash(struct span name)
{
    return hash_span(name, 0) & (((uint64_t)1 << 8 * HASH_BYTES) - 1);
}

static void end_with_hash(char *out, struct span name)
{
    uint64_t hash = name_hash(name);
    out = stpcpy(out, CUT_MARK);
    for (size_t i = 0; i < HASH_BYTES; i++)
        out = put_hex(out, (unsigned char)(hash >> (8 * i)));
    *out = '\0';
}

struct spelling name_spell(const char *name)
{
    for (size_t i = 0; i < SHADOWED_COUNT; i++)
        if (strcmp(name, shadowed_names[i].name.text) == 0)
            return shadowed_names[i].spelled;
    return name_spell_bytes(span_of(name));
}

struct spelling name_spell_bytes(struct span whole)
{
    struct spelling spelling = {""};
    if (whole.size == 0)
        end_with_hash(spelling.text, whole);
    size_t size = 0;
    size_t cut = 0;
    for (size_t at = 0; at < whole.size;) {
        size_t length = literal_length(whole, at);
        size_t spelled = length > 0 ? length : 3;
        if (size + spelled > SPELLING_MAX) {
            end_with_hash(spelling.text + cut, whole);
            break;
        }
        if (length > 0) {
            memcpy(spelling.text + size, whole.data + at, length);
            at += length;
        } else {
            spelling.text[size] = '%';
            put_hex(spelling.text + size + 1, (unsigned char)whole.data[at++]);
        }
        size += spelled;
        if (size <= SPELLING_MAX - CUT_SUFFIX_SIZE)
            cut = size;
    }
    return spelling;
}

static char take_byte(struct span spelled, size_t *at)
{
    char c = spelled.data[(*at)++];
    int escaped = c == '%' ? hex_pair(spelled.data + *at, spelled.size - *at) : -1;
    if (escaped < 0)
        return c;
    *at += 2;
    return (char)escaped;
}

struct span name_unspell_bytes(struct span spelled, struct spelling *storage)
{
    size_t size = 0;
    for (size_t at = 0; at < spelled.size && size < SPELLING_MAX;)
        storage->text[size++] = take_byte(spelled, &at);
    return (struct span){storage->text, size};
}

uint64_t name_hash_of_spelling(struct span spelled)
{
    struct spelling storage;
    if (spelled.size < CUT_SUFFIX_SIZE ||
        !span_starts_with(span_after(spelled, spelled.size - CUT_SUFFIX_SIZE), CUT_MARK))
        return name_hash(name_unspell_bytes(spelled, &storage));
    uint64_t hash = 0;
    for (size_t i = 1; i <= HASH_BYTES; i++)
        hash = hash << 8 | (unsigned char)hex_pair(spelled.data + spelled.size - 2 * i, 2);
    return hash;
}

bool name_unspell(struct span spelled, struct spelling *name, struct error *err)
{
    if (spelled.size == 0)
        return error_set(err, EINVAL, "an attribute's name is empty; give it one");
    for (size_t i = 0; i < SHADOWED_COUNT; i++) {
        if (span_equal(spelled, span_of(shadowed_names[i].spelled.text))) {
            *name = shadowed_names[i].name;
            return true;
        }
    }
    size_t size = 0;
    for (size_t at = 0; at < spelled.size; size++) {
        char c = take_byte(spelled, &at);
        if (c == '\0')
            return error_set(err, EINVAL, "the name %s holds a zero byte; choose another",
                             QUOTE(spelled.data, spelled.size));
        if (size == SPELLING_MAX)
            return error_set(err, EINVAL, "the name %s is over %d bytes long; shorten it",
                             QUOTE(spelled.data, spelled.size), SPELLING_MAX);
        name->text[size] = c;
    }
    name->text[size] = '\0';
    return true;
}

/* Long names that start alike differ only in their hashes, so the cache maps those back. */
#define LONG_NAMES 0 /* as an owner in the cache: no serial is 0 */

struct long_name {
    struct shared shared;
    char text[];
};

static void remember_long_name(const char *name, uint64_t hash)
{
    size_t size = strlen(name) + 1;
    struct long_name *kept = malloc(sizeof *kept + size);
    if (!kept)
        return;
    shared_init(&kept->shared, free);
    memcpy(kept->text, name, size);
    cache_put(LONG_NAMES, hash, kept, sizeof *kept + size);
    release(kept);
}

static bool is_spelled(const struct attribute *attribute, struct span spelled)
{
    return attribute && span_equal(span_of(name_spell(attribute->name).text), spelled);
}

static const struct attribute *recall_long_name(const struct elements *elements,
                                                struct span spelled)
{
    struct long_name *kept = cache_find(LONG_NAMES, name_hash_of_spelling(spelled));
    const struct attribute *found = kept ? elements_attribute(elements, kept->text) : NULL;
    release(kept);
    return is_spelled(found, spelled) ? found : NULL;
}

static const struct attribute *find_cut(const struct elements *elements, struct span spelled)
{
    if (spelled.size <= CUT_SUFFIX_SIZE)
        return NULL;
    struct span kept = {spelled.data, spelled.size - CUT_SUFFIX_SIZE};
    struct span suffix = span_after(spelled, kept.size);
    struct spelling start;
    struct error ignored;
    if (!span_starts_with(suffix, CUT_MARK) || !name_unspell(kept, &start, &ignored))
        return NULL;
    const struct attribute *found = recall_long_name(elements, spelled);
    size_t start_size = strlen(start.text);
    for (size_t i = elements_position(elements, start.text);
         !found && i < elements->attribute_count; i++) {
        const char *name = elements->attributes[i].name;
        if (strncmp(name, start.text, start_size) != 0)
            break;
        uint64_t hash = name_hash(span_of(name));
        remember_long_name(name, hash);
        if (hash == name_hash_of_spelling(spelled) && is_spelled(&elements->attributes[i], spelled))
            found = &elements->attributes[i];
    }
    return found;
}

const struct attribute *name_find(const struct elements *elements, struct span spelled, bool alias)
{
    const struct attribute *found = find_cut(elements, spelled);
    struct spelling name;
    struct error ignored;
    /* A dot file is never an attribute. Other loose spellings find what they would make. */
    if (found || span_starts_with(spelled, ".") || !name_unspell(spelled, &name, &ignored))
        return found;
    found = elements_attribute(elements, name.text);
    if (!found && alias && strcmp(name.text, "label") == 0)
        return elements_attribute(elements, "Label");
    return found;
}

static int compare_spellings(const void *a, const void *b, void *context)
{
    const struct spelling *spellings = context;
    return strcmp(spellings[*(const size_t *)a].text, spellings[*(const size_t *)b].text);
}

size_t *name_schema_order(const struct elements *elements, struct error *err)
{
    size_t count = elements->attribute_count;
    size_t *order = calloc(count + 1, sizeof *order);
    struct spelling *spellings = calloc(count + 1, sizeof *spellings);
    if (!order || !spellings) {
        free(order);
        free(spellings);
        error_memory(err);
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        order[i] = i;
        spellings[i] = name_spell(elements->attributes[i].name);
    }
    qsort_r(order, count, sizeof *order, compare_spellings, spellings);
    free(spellings);
    return order;
}

static bool is_key_column(enum scope scope, const char *name)
{
    return strcmp(name, "id") == 0 ||
           (scope == SCOPE_EDGES && (strcmp(name, "source") == 0 || strcmp(name, "target") == 0));
}

void name_print_header(struct buffer *out, enum scope scope, const char *name)
{
    /* The prefix also keeps a name that starts with \" apart from one that starts with a quote. */
    if (is_key_column(scope, name) || span_starts_with(span_of(name), "\\\""))
        buffer_add_text(out, "attrs/");
    else if (name[0] == '"')
        buffer_add_char(out, '\\');
    buffer_add_text(out, name_spell(name).text);
}
