#include "model/graph/hyper_ends.h"

#include "model/base/hash.h"
#include "model/base/shared.h"

#include <pthread.h>
#include <stdlib.h>

struct node_list {
    size_t count;
    uint32_t nodes[];
};

struct hyper_ends {
    struct shared shared;
    pthread_mutex_t lock;
    size_t count;
    size_t capacity;          /* of `lists`; there are twice as many buckets */
    struct node_list **lists; /* a list never moves, so it can be read without the lock */
    size_t *buckets;          /* an index plus one */
};

static void destroy_table(void *object)
{
    struct hyper_ends *table = object;
    for (size_t i = 0; i < table->count; i++)
        free(table->lists[i]);
    free((void *)table->lists);
    free(table->buckets);
    pthread_mutex_destroy(&table->lock);
    free(table);
}

struct hyper_ends *hyper_ends_new(struct error *err)
{
    struct hyper_ends *table = shared_new(sizeof *table, destroy_table, err);
    if (table)
        table->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    return table;
}

static struct span list_bytes(const struct node_list *list)
{
    return (struct span){(const char *)list->nodes, list->count * sizeof *list->nodes};
}

static size_t *find_bucket(const struct hyper_ends *table, struct span bytes)
{
    for (size_t at = (size_t)hash_span(bytes, 0);; at++) {
        size_t *bucket = &table->buckets[at & (2 * table->capacity - 1)];
        if (*bucket == 0 || span_equal(list_bytes(table->lists[*bucket - 1]), bytes))
            return bucket;
    }
}

static bool make_room(struct hyper_ends *table)
{
    if (table->count < table->capacity)
        return true;
    size_t capacity = table->capacity ? 2 * table->capacity : 16;
    void *lists = reallocarray((void *)table->lists, capacity, sizeof(struct node_list *));
    if (!lists)
        return false;
    table->lists = (struct node_list **)lists;
    size_t *buckets = calloc(2 * capacity, sizeof *buckets);
    if (!buckets)
        return false;
    free(table->buckets);
    table->buckets = buckets;
    table->capacity = capacity;
    for (size_t i = 0; i < table->count; i++)
        *find_bucket(table, list_bytes(table->lists[i])) = i + 1;
    return true;
}

static bool intern(struct hyper_ends *table, const uint32_t *nodes, size_t count, uint64_t *end)
{
    if (!make_room(table))
        return false;
    struct span bytes = {(const char *)nodes, count * sizeof *nodes};
    size_t *bucket = find_bucket(table, bytes);
    if (*bucket == 0) {
        struct node_list *list = malloc(sizeof *list + bytes.size);
        if (!list)
            return false;
        list->count = count;
        memcpy(list->nodes, nodes, bytes.size);
        table->lists[table->count++] = list;
        *bucket = table->count;
    }
    *end = FIRST_HYPER_END + *bucket - 1;
    return true;
}

bool end_of_nodes(struct hyper_ends *table, const uint32_t *nodes, size_t count, uint64_t *end,
                  struct error *err)
{
    if (count < 2) {
        *end = count == 0 ? NO_ENDPOINT : nodes[0];
        return true;
    }
    pthread_mutex_lock(&table->lock);
    bool ok = intern(table, nodes, count, end);
    pthread_mutex_unlock(&table->lock);
    return ok || error_memory(err);
}

struct end_nodes end_nodes(struct hyper_ends *table, uint64_t end)
{
    if (!table || !end_is_hyper(end))
        return (struct end_nodes){.count = end != NO_ENDPOINT, .only = end};
    pthread_mutex_lock(&table->lock);
    uint64_t index = end - FIRST_HYPER_END;
    const struct node_list *list = index < table->count ? table->lists[index] : NULL;
    pthread_mutex_unlock(&table->lock);
    return list ? (struct end_nodes){list->count, list->nodes, 0} : (struct end_nodes){0};
}
