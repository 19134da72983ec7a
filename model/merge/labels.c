/*
 * Merging the labels of categories. They are matched by their text: unlike the versions of a graph
 * in one mount, three files need not agree on what a code means.
 */
#include "model/graph/codes.h"
#include "model/merge/internal.h"

#include <errno.h>

static bool has_label(const struct dictionary *dictionary, struct span label)
{
    return dictionary_code(dictionary, label, &(int32_t){0});
}

static bool has_code(const struct dictionary *dictionary, int32_t code)
{
    return dictionary_label(dictionary, code, &(struct span){0});
}

/* Adds the entry that `code` has in `from`, if any, to a set of entries. */
static bool note_code(struct dictionary *set, const struct dictionary *from, int32_t code,
                      struct error *err)
{
    struct span label;
    return has_code(set, code) || !dictionary_label(from, code, &label) ||
           dictionary_add(set, code, label, err);
}

/* NULL unless that version has the attribute, with labels. */
static struct column **labelled(const struct merging *merging, enum merge_version version,
                                enum scope scope, const char *name)
{
    struct elements *elements = &merging->graphs[version]->scopes[scope];
    const struct attribute *attribute = elements_attribute(elements, name);
    if (!attribute || !kind_has_labels(attribute->column->type.kind))
        return NULL;
    return &elements->attributes[attribute - elements->attributes].column;
}

/* One side's renames in one attribute. The sets hold entries of base. */
struct renaming {
    struct merging *merging;
    enum merge_version side;
    enum scope scope;
    const char *name;
    struct column **columns[VERSIONS];
    struct dictionary *replaced; /* the side has a new label under its code, and lacks this one */
    struct dictionary *used;     /* by an element that both have */
    struct dictionary *kept;     /* by one that has that code in both */
};

static bool find_replaced(struct renaming *job)
{
    const struct dictionary *base = (*job->columns[BASE])->dictionary;
    const struct dictionary *own = (*job->columns[job->side])->dictionary;
    for (size_t i = 0; i < dictionary_count(base); i++) {
        struct dictionary_entry entry = dictionary_at(base, i);
        struct span label;
        if (!has_label(own, entry.label) && dictionary_label(own, entry.code, &label) &&
            !has_label(base, label) &&
            !dictionary_add(job->replaced, entry.code, entry.label, job->merging->err))
            return false;
    }
    return true;
}

static bool note_use(struct renaming *job, struct codes old, struct codes new)
{
    struct error *err = job->merging->err;
    bool ok = true;
    for (size_t i = 0; ok && i < old.count; i++) {
        int32_t code = codes_at(old, i);
        bool stays = i < new.count &&codes_at(new, i) == code;
        ok = note_code(job->used, job->replaced, code, err) &&
             (!stays || note_code(job->kept, job->replaced, code, err));
    }
    return ok;
}

static bool find_uses(struct renaming *job)
{
    const struct pairing *pairing = merge_pairing(job->merging, job->side, job->scope);
    struct error *err = job->merging->err;
    struct row_reader base = {.column = *job->columns[BASE]};
    struct row_reader own = {.column = *job->columns[job->side]};
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < base.column->slots; slot++) {
        uint64_t partner = pairing_partner(pairing, SIDE_A, slot);
        struct value old;
        struct value new;
        ok = partner == UNPAIRED ||
             (value_at(&base, slot, &old, err) && value_at(&own, partner, &new, err) &&
              note_use(job, codes_of_row(old.block, old.row), codes_of_row(new.block, new.row)));
    }
    row_reader_free(&base);
    row_reader_free(&own);
    return ok;
}

/* A code that went to other elements altogether was given out anew, and that is no rename. */
static bool new_name_of(const struct renaming *job, struct span label, struct span *name)
{
    int32_t code;
    return dictionary_code(job->replaced, label, &code) &&
           (has_code(job->kept, code) || !has_code(job->used, code)) &&
           dictionary_label((*job->columns[job->side])->dictionary, code, name);
}

static void check_renames(const struct renaming *job)
{
    struct merging *merging = job->merging;
    enum merge_version other = merge_other(job->side);
    const struct column *column = *job->columns[other];
    const struct rules *rules = merging->versions[other].rules;
    for (size_t i = 0; i < dictionary_count(job->replaced); i++) {
        struct span label = dictionary_at(job->replaced, i).label;
        struct span name;
        struct error refusal;
        if (!new_name_of(job, label, &name))
            continue;
        bool has_old = has_label(column->dictionary, label);
        bool has_new = has_label(column->dictionary, name);
        const char *clash = NULL;
        if (has_old && has_new)
            clash = "has both";
        else if (!has_old && !has_new && !rules->labels_only)
            clash = "removed it or gave it another name";
        else if (other == OURS && !rules->allow_text(column->type, name, &refusal))
            clash = "cannot hold that";
        if (clash)
            conflict_in(merging, job->scope, job->name, "%s renamed the label %s to %s, and %s %s",
                        merge_side_name(job->side), QUOTE(label.data, label.size),
                        QUOTE(name.data, name.size), merge_side_name(other), clash);
    }
}

static bool rename_in(const struct renaming *job, enum merge_version version)
{
    struct error *err = job->merging->err;
    const struct dictionary *old = (*job->columns[version])->dictionary;
    struct dictionary *renamed = dictionary_new(err);
    bool ok = renamed;
    for (size_t i = 0; ok && i < dictionary_count(old); i++) {
        struct dictionary_entry entry = dictionary_at(old, i);
        struct span name;
        ok = dictionary_add(renamed, entry.code,
                            new_name_of(job, entry.label, &name) ? name : entry.label, err);
    }
    ok = ok &&
         (dictionary_equal(renamed, old) || codes_relabel(job->columns[version], renamed, err));
    release(renamed);
    return ok;
}

static bool spread_renames(struct merging *merging, enum merge_version side, enum scope scope,
                           const char *name)
{
    struct renaming job = {.merging = merging, .side = side, .scope = scope, .name = name};
    for (enum merge_version version = 0; version < VERSIONS; version++)
        if (!(job.columns[version] = labelled(merging, version, scope, name)))
            return true;
    bool ok = (job.replaced = dictionary_new(merging->err)) &&
              (job.used = dictionary_new(merging->err)) &&
              (job.kept = dictionary_new(merging->err)) && find_replaced(&job);
    if (ok && dictionary_count(job.replaced) > 0 && (ok = find_uses(&job))) {
        check_renames(&job);
        ok = rename_in(&job, BASE) && rename_in(&job, merge_other(side));
    }
    release(job.replaced);
    release(job.used);
    release(job.kept);
    return ok;
}

/* Each rename is made in all three versions, so that it changes no value. */
bool merge_rename_labels(struct merging *merging)
{
    for (enum merge_version side = OURS; side < VERSIONS; side++) {
        if (merging->versions[side].rules->labels_only ||
            merging->versions[BASE].rules->labels_only)
            continue;
        for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
            const struct elements *base = merge_elements_of(merging, BASE, scope);
            for (size_t i = 0; i < base->attribute_count; i++)
                if (!spread_renames(merging, side, scope, base->attributes[i].name))
                    return false;
        }
    }
    return true;
}

/* The labels of base, if it means something for that side to lack one. */
static const struct dictionary *labels_known_to(const struct merging *merging,
                                                enum merge_version side, enum scope scope,
                                                const char *name)
{
    struct column **base = labelled(merging, BASE, scope, name);
    bool knows =
        base && labelled(merging, side, scope, name) && !merging->versions[side].rules->labels_only;
    return knows ? (*base)->dictionary : NULL;
}

struct free_codes {
    int64_t in_base; /* above those that its values hold */
    int64_t in_ours;
    int64_t spare;
};

static bool find_free_codes(const struct column *base, const struct column *ours,
                            const struct column *incoming, struct free_codes *codes,
                            struct error *err)
{
    if ((base && !codes_first_unused(base, &codes->in_base, err)) ||
        !codes_first_unused(ours, &codes->in_ours, err) ||
        !codes_first_unused(incoming, &codes->spare, err))
        return false;
    const int64_t floors[] = {codes->in_ours, dictionary_next_code(ours->dictionary),
                              dictionary_next_code(incoming->dictionary)};
    for (size_t i = 0; i < COUNT_OF(floors); i++)
        codes->spare = floors[i] > codes->spare ? floors[i] : codes->spare;
    return true;
}

bool merge_add_labels(struct merging *merging, enum scope scope, const char *name,
                      const struct column *incoming, struct column **place)
{
    struct error *err = merging->err;
    struct column **in_base = labelled(merging, BASE, scope, name);
    const struct column *base = in_base ? *in_base : NULL;
    const struct dictionary *removable = labels_known_to(merging, OURS, scope, name);
    struct dictionary *extended = NULL;
    struct free_codes codes = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < dictionary_count(incoming->dictionary); i++) {
        struct dictionary_entry entry = dictionary_at(incoming->dictionary, i);
        if (has_label((*place)->dictionary, entry.label) || has_label(removable, entry.label))
            continue;
        ok = extended || ((extended = dictionary_copy((*place)->dictionary, err)) &&
                          find_free_codes(base, *place, incoming, &codes, err));
        /* A code that values of base hold without a label is being given one. */
        bool names_old =
            base && entry.code < codes.in_base && !has_code(base->dictionary, entry.code);
        int64_t code = !has_code(extended, entry.code) && (entry.code >= codes.in_ours || names_old)
                           ? entry.code
                           : codes.spare++;
        ok = ok &&
             (code <= INT32_MAX ||
              error_set(err, EINVAL, "no code is left for the label %s; use lower codes",
                        QUOTE(entry.label.data, entry.label.size))) &&
             dictionary_add(extended, (int32_t)code, entry.label, err);
    }
    ok = ok && (!extended || codes_relabel(place, extended, err));
    release(extended);
    return ok;
}

static bool find_used(const struct column *column, const char *present,
                      const struct dictionary *among, struct dictionary *used, struct error *err)
{
    struct row_reader reader = {.column = column};
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < column->slots; slot++) {
        struct value value;
        if (!present[slot] || !(ok = value_at(&reader, slot, &value, err)))
            continue;
        struct codes codes = codes_of_row(value.block, value.row);
        for (size_t i = 0; ok && i < codes.count; i++)
            ok = note_code(used, among, codes_at(codes, i), err);
    }
    row_reader_free(&reader);
    return ok;
}

bool merge_remove_labels(struct merging *merging, enum scope scope, const char *name,
                         const char *present, struct column **place)
{
    struct error *err = merging->err;
    const struct dictionary *base = labels_known_to(merging, THEIRS, scope, name);
    const struct dictionary *theirs =
        graph_attribute(merging->graphs[THEIRS], scope, name)->dictionary;
    if (dictionary_equal(base, theirs))
        return true;
    struct dictionary *kept = dictionary_new(err);
    struct dictionary *gone = dictionary_new(err);
    struct dictionary *used = dictionary_new(err);
    bool ok = kept && gone && used;
    for (size_t i = 0; ok && i < dictionary_count((*place)->dictionary); i++) {
        struct dictionary_entry entry = dictionary_at((*place)->dictionary, i);
        bool removed = has_label(base, entry.label) && !has_label(theirs, entry.label);
        ok = dictionary_add(removed ? gone : kept, entry.code, entry.label, err);
    }
    if (ok && dictionary_count(gone) > 0)
        ok = find_used(*place, present, gone, used, err) && codes_relabel(place, kept, err);
    for (size_t i = 0; ok && i < dictionary_count(used); i++) {
        struct span label = dictionary_at(used, i).label;
        conflict_in(merging, scope, name, "ours uses the label %s, theirs removed it",
                    QUOTE(label.data, label.size));
    }
    release(kept);
    release(gone);
    release(used);
    return ok;
}
