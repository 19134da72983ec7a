/*
 * Keeps a categorical's labels and their order, which only its dictionary pages store. Each chunk
 * written starts with all the old labels, used or not, and then any new ones.
 */
#include "formats/parquet/read/page.h"
#include "formats/parquet/write/writer.h"

#include <stdlib.h>

static bool add_old_labels(struct dictionary *labels, struct pq_table *table, size_t leaf,
                           struct error *err)
{
    bool ok = pq_pages_list(table, leaf, err);
    const struct pq_leaf *old = &table->leaves[leaf];
    for (size_t i = 0; ok && i < PQ_COUNT(old->pages, struct pq_page_info); i++) {
        const struct pq_page_info *place = PQ_ITEMS(old->pages, struct pq_page_info) + i;
        if (place->type != PQ_DICTIONARY_PAGE)
            continue;
        struct pq_page *page = pq_page_load(table, old->node, place, NULL, err);
        ok = page;
        for (uint32_t entry = 0; ok && entry < page->entries; entry++)
            ok = dictionary_intern(labels, pq_page_value(page, entry), &(int32_t){0}, err);
        release(page);
    }
    return ok || pq_blame(table, old->field, err);
}

static bool start_labels(struct pq_target *target, struct pq_leaf_writer *writers,
                         struct error *err)
{
    struct pq_table *table = pq_table_of(target->output->table);
    size_t first_leaf = table->columns[target->output->field].first_leaf;
    for (size_t i = 0; i < pq_target_field(target)->leaves; i++) {
        if (!pq_node_is_categorical(writers[i].leaf))
            continue;
        writers[i].labels = target->labels[i] = dictionary_new(err);
        if (!target->labels[i] || !add_old_labels(target->labels[i], table, first_leaf + i, err))
            return false;
    }
    return true;
}

/* Whether a reader could take the labels, as often as they occur, for a decompression bomb. */
static bool multiplies(const struct pq_leaf_writer *writer)
{
    uint64_t share = PARQUET_ALLOWANCE / 8; /* JSON can spell a byte with six */
    bool long_labels = writer->leaf->depth > 0;
    for (size_t i = 0; i < dictionary_count(writer->labels); i++)
        long_labels |= dictionary_at(writer->labels, i).label.size > share / BLOCK_ROWS;
    return long_labels && writer->value_bytes > share;
}

bool pq_categories_collect(struct pq_target *target, uint64_t rows, struct error *err)
{
    const struct pq_node *field = pq_target_field(target);
    bool any = false;
    for (size_t i = 0; i < field->size; i++)
        any |= pq_node_is_categorical(field + i);
    if (!any)
        return true;
    struct pq_leaf_writer *writers = pq_leaf_writers_new(field, err);
    target->labels = calloc(field->leaves, sizeof *target->labels);
    bool ok = ((writers && target->labels) || error_memory(err)) &&
              start_labels(target, writers, err) && pq_encode_dry(target, rows, writers, err);
    for (size_t i = 0; ok && i < field->leaves; i++) {
        target->wider_codes |= dictionary_count(target->labels[i]) > writers[i].leaf->labels_max;
        if (multiplies(&writers[i])) {
            release(target->labels[i]);
            target->labels[i] = NULL;
        }
    }
    pq_leaf_writers_free(writers, field->leaves);
    return ok;
}

void pq_categories_free(struct pq_target *target)
{
    for (size_t i = 0; target->labels && i < pq_target_field(target)->leaves; i++)
        release(target->labels[i]);
    free(target->labels);
    target->labels = NULL;
}
