#include "model/edit/label_merge.h"

#include "model/graph/codes.h"

#include <errno.h>

struct label_merging {
    const struct column *base;
    const struct column *edited;
    const struct column *current;
    struct dictionary *result;
    int64_t unused_in_base; /* these two are -1 until a label needs another code */
    int64_t spare_code;
};

bool refuse_label_clash(struct error *err)
{
    return error_set(err, EBUSY,
                     "another edit changed or used the same labels meanwhile; read the file again "
                     "and redo yours");
}

static bool has_code(const struct dictionary *dictionary, int32_t code)
{
    return dictionary_label(dictionary, code, &(struct span){0});
}

/* The code in `to` for what `code` means in `from`. */
static bool find_code(const struct dictionary *from, int32_t code, const struct dictionary *to,
                      int32_t *found)
{
    struct span label;
    *found = code;
    return codes_mean_the_same(from, code, to, code) ||
           (dictionary_label(from, code, &label) && dictionary_code(to, label, found));
}

static bool check_no_label_changed_twice(const struct label_merging *job, struct error *err)
{
    const struct dictionary *base = job->base->dictionary;
    const struct dictionary *edited = job->edited->dictionary;
    const struct dictionary *current = job->current->dictionary;
    for (size_t i = 0; i < dictionary_count(base); i++) {
        int32_t code = dictionary_at(base, i).code;
        if (!codes_mean_the_same(base, code, edited, code) &&
            !find_code(base, code, current, &(int32_t){0}) &&
            !codes_mean_the_same(edited, code, current, code))
            return refuse_label_clash(err);
    }
    return true;
}

/* The current labels, renamed or removed as the edit did. */
static bool carry_current(struct label_merging *job, struct error *err)
{
    const struct dictionary *current = job->current->dictionary;
    for (size_t i = 0; i < dictionary_count(current); i++) {
        struct dictionary_entry entry = dictionary_at(current, i);
        struct span label = entry.label;
        int32_t other;
        if (find_code(current, entry.code, job->base->dictionary, &other) &&
            !dictionary_label(job->edited->dictionary, other, &label))
            continue;
        if (dictionary_code(job->result, label, &other) &&
            !(span_equal(label, entry.label) &&
              codes_mean_the_same(current, other, job->result, other)))
            return refuse_label_clash(err);
        if (!dictionary_add(job->result, entry.code, label, err))
            return false;
    }
    return true;
}

static bool find_spare_codes(struct label_merging *job, struct error *err)
{
    if (job->spare_code >= 0)
        return true;
    if (!codes_first_unused(job->base, &job->unused_in_base, err) ||
        !codes_first_unused(job->current, &job->spare_code, err))
        return false;
    const struct column *const sides[] = {job->edited, job->current};
    for (size_t i = 0; i < 2; i++) {
        if (job->spare_code < dictionary_next_code(sides[i]->dictionary))
            job->spare_code = dictionary_next_code(sides[i]->dictionary);
    }
    return true;
}

static bool add_edited(struct label_merging *job, struct dictionary_entry entry, struct error *err)
{
    int32_t code;
    bool known = find_code(job->edited->dictionary, entry.code, job->result, &code);
    if (known && code == entry.code)
        return true;
    if (!known && !has_code(job->current->dictionary, entry.code))
        return dictionary_add(job->result, entry.code, entry.label, err);
    if (!find_spare_codes(job, err))
        return false;
    /* It may have been meant to label old values, and then it cannot move. */
    if (entry.code < job->unused_in_base || job->spare_code > INT32_MAX)
        return refuse_label_clash(err);
    return known || dictionary_add(job->result, (int32_t)job->spare_code++, entry.label, err);
}

bool label_merge(const struct column *base, const struct column *edited,
                 const struct column *current, struct dictionary **merged, struct error *err)
{
    if (edited->dictionary == base->dictionary || current->dictionary == base->dictionary) {
        *merged = retain((edited->dictionary == base->dictionary ? current : edited)->dictionary);
        return true;
    }
    struct label_merging job = {base, edited, current, dictionary_new(err), -1, -1};
    bool ok = job.result && check_no_label_changed_twice(&job, err) && carry_current(&job, err);
    for (size_t i = 0; ok && i < dictionary_count(edited->dictionary); i++) {
        struct dictionary_entry entry = dictionary_at(edited->dictionary, i);
        ok = has_code(base->dictionary, entry.code) || add_edited(&job, entry, err);
    }
    if (ok)
        *merged = retain(dictionary_equal(job.result, current->dictionary) ? current->dictionary
                                                                           : job.result);
    release(job.result);
    return ok;
}

bool label_row_stands(const struct block *block, uint32_t row, const struct dictionary *from,
                      const struct dictionary *to)
{
    if (from == to)
        return true;
    struct codes codes = codes_of_row(block, row);
    for (size_t i = 0; i < codes.count; i++) {
        if (!codes_mean_the_same(from, codes_at(codes, i), to, codes_at(codes, i)))
            return false;
    }
    return true;
}

struct block *label_translate(const struct block *block, uint32_t row,
                              const struct dictionary *from, const struct dictionary *to,
                              struct error *err)
{
    struct block_builder builder = {.type = block->type};
    block_builder_add_row(&builder, block, row);
    struct block *copy = block_builder_finish(&builder, err);
    block_builder_free(&builder);
    if (!copy)
        return NULL;
    struct codes codes = codes_of_row(copy, 0);
    for (size_t i = 0; i < codes.count; i++) {
        int32_t code;
        if (!find_code(from, codes_at(codes, i), to, &code)) {
            release(copy);
            refuse_label_clash(err);
            return NULL;
        }
        memcpy(copy->data + i * codes.stride, &code, sizeof code);
    }
    return copy;
}
