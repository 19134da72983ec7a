#include "model/edit/tally.h"

#include "model/edit/changes.h"
#include "model/graph/ancestry.h"

#include <inttypes.h>
#include <stdlib.h>

static bool count_differences(const struct elements *before, const struct column *old,
                              const struct elements *after, const struct column *new,
                              uint64_t *count, struct error *err)
{
    struct buffer slots = {0};
    bool ok = !old || !new || changes_of_values(before, old, after, new, &slots, err);
    *count += slot_list_count(&slots);
    buffer_free(&slots);
    return ok;
}

/* A label whose code is still there was renamed. */
static void tally_labels(const struct dictionary *before, const struct dictionary *after,
                         struct tally *tally)
{
    for (size_t i = 0; before != after && i < dictionary_count(before); i++) {
        struct dictionary_entry entry = dictionary_at(before, i);
        if (!dictionary_code(after, entry.label, &(int32_t){0})) {
            bool renamed = dictionary_label(after, entry.code, &(struct span){0});
            tally->counts[renamed ? TALLY_RENAMED : TALLY_REMOVED][TALLY_LABELS]++;
        }
    }
    for (size_t i = 0; before != after && i < dictionary_count(after); i++) {
        struct dictionary_entry entry = dictionary_at(after, i);
        tally->counts[TALLY_ADDED][TALLY_LABELS] +=
            !dictionary_code(before, entry.label, &(int32_t){0}) &&
            !dictionary_label(before, entry.code, &(struct span){0});
    }
}

static bool tally_column(const struct elements *before, const struct column *old,
                         const struct elements *after, const struct column *new,
                         struct tally *tally, struct error *err)
{
    if (!type_equal(old->type, new->type)) {
        tally->counts[TALLY_RETYPED][TALLY_ATTRIBUTES]++;
        return true;
    }
    tally_labels(old->dictionary, new->dictionary, tally);
    return count_differences(before, old, after, new, &tally->counts[TALLY_CHANGED][TALLY_VALUES],
                             err);
}

static bool tally_attributes(const struct elements *before, const struct elements *after,
                             struct tally *tally, struct error *err)
{
    size_t *ancestors = ancestors_find(before, after, err);
    size_t continued = 0;
    bool ok = ancestors;
    for (size_t i = 0; ok && i < after->attribute_count; i++) {
        if (ancestors[i] == NO_ANCESTOR)
            continue;
        const struct attribute *old = &before->attributes[ancestors[i]];
        const struct attribute *new = &after->attributes[i];
        continued++;
        tally->counts[TALLY_RENAMED][TALLY_ATTRIBUTES] += strcmp(old->name, new->name) != 0;
        ok = tally_column(before, old->column, after, new->column, tally, err);
    }
    tally->counts[TALLY_REMOVED][TALLY_ATTRIBUTES] += before->attribute_count - continued;
    tally->counts[TALLY_ADDED][TALLY_ATTRIBUTES] += after->attribute_count - continued;
    free(ancestors);
    return ok;
}

static bool tally_elements(const struct elements *before, const struct elements *after,
                           enum tally_noun noun, struct tally *tally, struct error *err)
{
    return changes_count_elements(before, after, &tally->counts[TALLY_ADDED][noun],
                                  &tally->counts[TALLY_REMOVED][noun], err) &&
           (ids_agree(before->ids, after->ids) ||
            count_differences(before, before->ids, after, after->ids,
                              &tally->counts[TALLY_RENAMED][noun], err));
}

struct tally tally_edit(const struct graph *before, const struct graph *after)
{
    struct tally tally = {.direction_changed = before->directed != after->directed};
    struct error ignored;
    bool ok = count_differences(&before->scopes[SCOPE_EDGES], before->endpoints,
                                &after->scopes[SCOPE_EDGES], after->endpoints,
                                &tally.counts[TALLY_REWIRED][TALLY_EDGES], &ignored);
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++) {
        const struct elements *old = &before->scopes[scope];
        const struct elements *new = &after->scopes[scope];
        ok = tally_attributes(old, new, &tally, &ignored) &&
             (scope == SCOPE_GRAPH ||
              tally_elements(old, new, (enum tally_noun)scope, &tally, &ignored));
    }
    return ok ? tally : tally_sizes(before, after);
}

static void tally_size(struct tally *tally, enum tally_noun noun, uint64_t old, uint64_t new)
{
    tally->counts[old > new ? TALLY_REMOVED : TALLY_ADDED][noun] +=
        old > new ? old - new : new - old;
}

struct tally tally_sizes(const struct graph *before, const struct graph *after)
{
    struct tally tally = {.direction_changed = before->directed != after->directed};
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        const struct elements *old = &before->scopes[scope];
        const struct elements *new = &after->scopes[scope];
        tally_size(&tally, TALLY_ATTRIBUTES, old->attribute_count, new->attribute_count);
        if (scope != SCOPE_GRAPH)
            tally_size(&tally, (enum tally_noun)scope, old->count, new->count);
    }
    return tally;
}

static size_t nouns_of(const struct tally *tally, enum tally_verb verb)
{
    size_t count = 0;
    for (enum tally_noun noun = 0; noun < TALLY_NOUNS; noun++)
        count += tally->counts[verb][noun] > 0;
    return count;
}

bool tally_print_verb(struct buffer *out, const struct tally *tally, enum tally_verb verb)
{
    static const char *const verbs[] = {"removed", "added",   "renamed",
                                        "retyped", "rewired", "changed"};
    static const char *const nouns[] = {"node", "edge", "attribute", "label", "value"};
    size_t left = nouns_of(tally, verb);
    if (left == 0)
        return false;
    buffer_add_text(out, verbs[verb]);
    for (enum tally_noun noun = 0; noun < TALLY_NOUNS; noun++) {
        uint64_t count = tally->counts[verb][noun];
        if (count == 0)
            continue;
        left--;
        buffer_printf(out, " %" PRIu64 " %s%s", count, nouns[noun], count == 1 ? "" : "s");
        if (left > 0)
            buffer_add_text(out, left == 1 ? " and" : ",");
    }
    return true;
}

void tally_print(struct buffer *out, const struct tally *tally)
{
    const char *separator = "";
    for (enum tally_verb verb = 0; verb < TALLY_VERBS; verb++) {
        if (nouns_of(tally, verb) == 0)
            continue;
        buffer_add_text(out, separator);
        tally_print_verb(out, tally, verb);
        separator = "; ";
    }
    if (tally->direction_changed)
        buffer_printf(out, "%schanged the direction", separator);
    else if (!*separator)
        buffer_add_text(out, "changed no value");
}
