#include "model/graph/dictionary.h"

#include "model/base/bounds.h"
#include "model/base/hash.h"
#include "model/base/shared.h"

#include <errno.h>
#include <stdlib.h>

#define FIRST_CAPACITY 8

struct record {
    int32_t code;
    uint32_t label_hash;
    size_t label_end; /* in `labels`; the label starts where the one before ends */
};

struct dictionary {
    struct shared shared;
    size_t count;
    size_t capacity;
    struct record *records;
    struct buffer labels;
    /* Open hash tables of 2 * capacity places, each a record's index plus one, or 0. */
    uint32_t *by_code; /* lacks the records whose code is their index, as most are */
    uint32_t *by_label;
    size_t by_code_count;
    uint64_t seed; /* differs from run to run, so that no file can make its keys collide */
    int64_t next_code;
    bool repeats_labels;
};

static void destroy_dictionary(void *object)
{
    struct dictionary *dictionary = object;
    free(dictionary->records);
    buffer_free(&dictionary->labels);
    free(dictionary->by_code);
    free(dictionary->by_label);
    free(dictionary);
}

static struct span label_at(const struct dictionary *dictionary, size_t index)
{
    size_t start = index > 0 ? dictionary->records[index - 1].label_end : 0;
    return (struct span){dictionary->labels.data + start,
                         dictionary->records[index].label_end - start};
}

static uint32_t *place_of_code(const struct dictionary *dictionary, int32_t code)
{
    size_t mask = 2 * dictionary->capacity - 1;
    size_t at = hash_mix(dictionary->seed + (uint32_t)code) & mask;
    while (dictionary->by_code[at] && dictionary->records[dictionary->by_code[at] - 1].code != code)
        at = (at + 1) & mask;
    return &dictionary->by_code[at];
}

/* The record's index plus one, or 0. */
static size_t find_code(const struct dictionary *dictionary, int32_t code)
{
    if (code >= 0 && (size_t)code < dictionary->count && dictionary->records[code].code == code)
        return (size_t)code + 1;
    return dictionary->by_code_count > 0 ? *place_of_code(dictionary, code) : 0;
}

static uint32_t *place_of_label(const struct dictionary *dictionary, struct span label,
                                uint32_t hash)
{
    size_t mask = 2 * dictionary->capacity - 1;
    size_t at = hash & mask;
    for (; dictionary->by_label[at]; at = (at + 1) & mask) {
        size_t index = dictionary->by_label[at] - 1;
        if (dictionary->records[index].label_hash == hash &&
            span_equal(label_at(dictionary, index), label))
            break;
    }
    return &dictionary->by_label[at];
}

static void index_record(struct dictionary *dictionary, size_t index)
{
    const struct record *record = &dictionary->records[index];
    if (record->code != (int32_t)index) {
        *place_of_code(dictionary, record->code) = (uint32_t)index + 1;
        dictionary->by_code_count++;
    }
    uint32_t *place = place_of_label(dictionary, label_at(dictionary, index), record->label_hash);
    if (*place)
        dictionary->repeats_labels = true;
    else
        *place = (uint32_t)index + 1;
}

static bool set_capacity(struct dictionary *dictionary, size_t capacity)
{
    if (!memory_holds(capacity * (sizeof(struct record) + 4 * sizeof(uint32_t))))
        return false;
    struct record *records = reallocarray(dictionary->records, capacity, sizeof *records);
    if (!records)
        return false;
    dictionary->records = records;
    uint32_t *by_code = calloc(2 * capacity, sizeof *by_code);
    uint32_t *by_label = calloc(2 * capacity, sizeof *by_label);
    if (!by_code || !by_label) {
        free(by_code);
        free(by_label);
        return false;
    }
    free(dictionary->by_code);
    free(dictionary->by_label);
    dictionary->by_code = by_code;
    dictionary->by_label = by_label;
    dictionary->capacity = capacity;
    dictionary->by_code_count = 0;
    for (size_t index = 0; index < dictionary->count; index++)
        index_record(dictionary, index);
    return true;
}

static struct dictionary *new_dictionary(size_t capacity, size_t label_bytes, struct error *err)
{
    struct dictionary *dictionary = calloc(1, sizeof *dictionary);
    if (dictionary) {
        shared_init(&dictionary->shared, destroy_dictionary);
        dictionary->seed = hash_mix((uintptr_t)dictionary);
        if (buffer_room(&dictionary->labels, label_bytes) && set_capacity(dictionary, capacity))
            return dictionary;
    }
    release(dictionary);
    error_memory(err);
    return NULL;
}

struct dictionary *dictionary_new(struct error *err)
{
    return new_dictionary(FIRST_CAPACITY, 0, err);
}

struct dictionary *dictionary_copy(const struct dictionary *dictionary, struct error *err)
{
    if (!dictionary)
        return dictionary_new(err);
    struct dictionary *copy = new_dictionary(dictionary->capacity, dictionary->labels.size, err);
    if (!copy)
        return NULL;
    size_t table_bytes = 2 * dictionary->capacity * sizeof *copy->by_code;
    memcpy(copy->records, dictionary->records, dictionary->count * sizeof *copy->records);
    if (dictionary->by_code_count > 0)
        memcpy(copy->by_code, dictionary->by_code, table_bytes);
    memcpy(copy->by_label, dictionary->by_label, table_bytes);
    buffer_add(&copy->labels, dictionary->labels.data, dictionary->labels.size);
    copy->count = dictionary->count;
    copy->by_code_count = dictionary->by_code_count;
    copy->repeats_labels = dictionary->repeats_labels;
    copy->seed = dictionary->seed;
    copy->next_code = dictionary->next_code;
    return copy;
}

bool dictionary_add(struct dictionary *dictionary, int32_t code, struct span label,
                    struct error *err)
{
    if (find_code(dictionary, code))
        return error_set(err, EINVAL, "code %d has two labels; give each label its own code", code);
    if (dictionary->count == CATEGORIES_MAX)
        return error_set(err, EINVAL, "a category cannot have more than %zu labels",
                         CATEGORIES_MAX);
    if (dictionary->count == dictionary->capacity &&
        !set_capacity(dictionary, 2 * dictionary->capacity))
        return error_memory(err);
    uint32_t hash = (uint32_t)hash_span(label, dictionary->seed);
    buffer_add(&dictionary->labels, label.data, label.size);
    if (!buffer_ok(&dictionary->labels, err))
        return false;
    dictionary->records[dictionary->count] = (struct record){code, hash, dictionary->labels.size};
    index_record(dictionary, dictionary->count++);
    if (code >= dictionary->next_code)
        dictionary->next_code = (int64_t)code + 1;
    return true;
}

bool dictionary_intern(struct dictionary *dictionary, struct span label, int32_t *code,
                       struct error *err)
{
    if (dictionary_code(dictionary, label, code))
        return true;
    *code = (int32_t)dictionary_count(dictionary);
    return dictionary_add(dictionary, *code, label, err);
}

size_t dictionary_count(const struct dictionary *dictionary)
{
    return dictionary ? dictionary->count : 0;
}

struct dictionary_entry dictionary_at(const struct dictionary *dictionary, size_t index)
{
    return (struct dictionary_entry){dictionary->records[index].code, label_at(dictionary, index)};
}

static int compare_codes(const void *a, const void *b)
{
    int32_t x = ((const struct dictionary_entry *)a)->code;
    int32_t y = ((const struct dictionary_entry *)b)->code;
    return (x > y) - (x < y);
}

struct dictionary_entry *dictionary_sorted(const struct dictionary *dictionary, struct error *err)
{
    size_t count = dictionary_count(dictionary);
    struct dictionary_entry *entries = array_new(count, sizeof *entries, err);
    if (!entries)
        return NULL;
    bool sorted = true;
    for (size_t index = 0; index < count; index++) {
        entries[index] = dictionary_at(dictionary, index);
        sorted = sorted && (index == 0 || entries[index - 1].code < entries[index].code);
    }
    if (!sorted)
        qsort(entries, count, sizeof *entries, compare_codes);
    return entries;
}

bool dictionary_label(const struct dictionary *dictionary, int32_t code, struct span *label)
{
    size_t place = dictionary ? find_code(dictionary, code) : 0;
    if (place)
        *label = label_at(dictionary, place - 1);
    return place != 0;
}

bool dictionary_code(const struct dictionary *dictionary, struct span label, int32_t *code)
{
    if (!dictionary)
        return false;
    uint32_t hash = (uint32_t)hash_span(label, dictionary->seed);
    uint32_t place = *place_of_label(dictionary, label, hash);
    if (place)
        *code = dictionary->records[place - 1].code;
    return place != 0;
}

void dictionary_prefetch(const struct dictionary *dictionary, const struct span *labels,
                         size_t count)
{
    const uint32_t *places[DICTIONARY_BATCH];
    size_t mask = 2 * dictionary->capacity - 1;
    for (size_t i = 0; i < count; i++) {
        places[i] = &dictionary->by_label[(uint32_t)hash_span(labels[i], dictionary->seed) & mask];
        __builtin_prefetch(places[i]);
    }
    for (size_t i = 0; i < count; i++) {
        if (*places[i])
            __builtin_prefetch(&dictionary->records[*places[i] - 1]);
    }
    for (size_t i = 0; i < count; i++) {
        if (*places[i])
            __builtin_prefetch(label_at(dictionary, *places[i] - 1).data);
    }
}

bool dictionary_repeats_labels(const struct dictionary *dictionary)
{
    return dictionary && dictionary->repeats_labels;
}

int64_t dictionary_next_code(const struct dictionary *dictionary)
{
    return dictionary ? dictionary->next_code : 0;
}

bool dictionary_equal(const struct dictionary *a, const struct dictionary *b)
{
    if (a == b)
        return true;
    if (dictionary_count(a) != dictionary_count(b))
        return false;
    for (size_t index = 0; index < dictionary_count(a); index++) {
        struct dictionary_entry entry = dictionary_at(a, index);
        struct span label;
        if (!dictionary_label(b, entry.code, &label) || !span_equal(label, entry.label))
            return false;
    }
    return true;
}

size_t dictionary_bytes(const struct dictionary *dictionary)
{
    if (!dictionary)
        return 0;
    return sizeof *dictionary + dictionary->labels.capacity +
           dictionary->capacity * (sizeof(struct record) + 4 * sizeof(uint32_t));
}
