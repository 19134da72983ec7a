#include "model/edit/infer.h"

#include "model/base/lines.h"
#include "model/base/parallel.h"
#include "model/edit/lossless.h"
#include "model/graph/defaults.h"
#include "model/table/numerals.h"

#include <errno.h>
#include <stdlib.h>

#define EXACT_INTEGER_DIGITS 15

static const enum kind preference[] = {KIND_BOOL, KIND_I32, KIND_I64, KIND_U64, KIND_F64, KIND_F32};
#define PREFERENCES COUNT_OF(preference)

/* What some values have in common. */
struct evidence {
    unsigned kinds;
    size_t dimension;    /* 0 until there is a value */
    bool long_integer;   /* among integers only, these are serial numbers and no floats */
    bool fraction;       /* a word that is more than digits */
    bool gap;            /* a slot has a text, but no value */
    uint32_t comma_line; /* of the first value like 1,5 */
};

struct inference {
    const struct entry_source *source;
    unsigned kinds;
    struct evidence *blocks;
};

static struct span without_sign(struct span word)
{
    return span_starts_with(word, "-") ? span_after(word, 1) : word;
}

/* Digits in groups of three, and perhaps a fraction. */
static bool is_grouped(struct span word, char separator, char point)
{
    struct span whole = text_cut(&word, point);
    if (word.size > 0 && !text_is_digits(word))
        return false;
    bool ok = text_is_digits(text_cut(&whole, separator));
    while (ok && whole.size > 0) {
        struct span group = text_cut(&whole, separator);
        ok = group.size == 3 && text_is_digits(group);
    }
    return ok;
}

/* Such as 1,5 and 1.234,5 and 1,234.5. */
static bool is_comma_number(struct span word)
{
    word = without_sign(word);
    return text_has(word, ',') && word.data[word.size - 1] != ',' &&
           (is_grouped(word, '.', ',') || is_grouped(word, ',', '.'));
}

static void note_dimension(struct evidence *evidence, size_t dimension)
{
    if (evidence->dimension == 0)
        evidence->dimension = dimension;
    else if (dimension != 0 && dimension != evidence->dimension)
        evidence->kinds = 0;
}

static void note_word(struct evidence *evidence, struct span word, uint32_t line)
{
    unsigned kinds = lossless_kinds(word, evidence->kinds);
    if (kinds == 0 && is_comma_number(word)) {
        kinds = evidence->kinds & FLOAT_KINDS;
        if (evidence->comma_line == 0)
            evidence->comma_line = line;
    }
    evidence->kinds = kinds;
    struct span digits = without_sign(word);
    if (text_digits(digits) < digits.size)
        evidence->fraction = true;
    else if (digits.size > EXACT_INTEGER_DIGITS)
        evidence->long_integer = true;
}

static void note_value(struct evidence *evidence, const struct entry *entry)
{
    struct span rest = text_trim(entry->text);
    if (numerals_is_gap(rest)) {
        evidence->gap |= entry->text.data != NULL;
        return;
    }
    /* These would come back as spaces. */
    if (text_has(rest, '\n') || text_has(rest, '\t'))
        evidence->kinds = 0;
    size_t words = 0;
    for (; rest.size > 0 && evidence->kinds != 0; words++) {
        struct span word = text_word(&rest);
        if (!text_is_missing(word))
            note_word(evidence, word, entry->line);
    }
    note_dimension(evidence, words);
}

static bool gather_block(void *context, size_t index, struct error *err)
{
    const struct inference *job = context;
    struct entries *entries = entries_read(job->source, index, err);
    if (!entries)
        return false;
    struct evidence evidence = {.kinds = job->kinds};
    for (uint32_t row = 0; row < BLOCK_ROWS && evidence.kinds != 0; row++)
        note_value(&evidence, &entries->rows[row]);
    job->blocks[index] = evidence;
    entries_free(entries);
    return true;
}

static bool gather(const struct entry_source *source, uint64_t slots, struct evidence *all,
                   struct error *err)
{
    size_t count = blocks_for(slots);
    struct inference job = {source, all->kinds, array_new(count, sizeof *job.blocks, err)};
    bool ok = job.blocks && parallel_for(count, gather_block, &job, err);
    for (size_t i = 0; ok && i < count; i++) {
        const struct evidence *part = &job.blocks[i];
        all->kinds &= part->kinds;
        note_dimension(all, part->dimension);
        all->long_integer |= part->long_integer;
        all->fraction |= part->fraction;
        all->gap |= part->gap;
        if (all->comma_line == 0)
            all->comma_line = part->comma_line;
    }
    free(job.blocks);
    return ok;
}

static bool storable(const struct edit_target *target, struct type type, const struct rules *rules)
{
    struct error ignored = {0};
    return attribute_allowed(rules, target->scope, target->name, type, &ignored);
}

static bool first_storable(const struct edit_target *target, unsigned kinds, uint32_t dimension,
                           const struct rules *rules, struct type *type)
{
    for (size_t i = 0; i < PREFERENCES; i++) {
        *type = (struct type){preference[i], dimension};
        if (kinds & KIND_BIT(type->kind) && storable(target, *type, rules))
            return true;
    }
    return false;
}

/* Where the format has no missing numbers, only a float can show a gap: as nan. */
static unsigned kinds_with_gaps(uint32_t dimension, const struct rules *rules)
{
    unsigned kinds = FLOAT_KINDS;
    for (size_t i = 0; i < PREFERENCES; i++) {
        if (!rules || rules->allow_missing((struct type){preference[i], dimension}))
            kinds |= KIND_BIT(preference[i]);
    }
    return kinds;
}

bool infer_type(const struct edit_target *target, const struct entry_source *source, uint64_t slots,
                const struct rules *rules, struct type *type, struct error *err)
{
    struct evidence evidence = {.kinds = KIND_BIT(KIND_BOOL) | NUMBER_KINDS};
    if (storable(target, (struct type){KIND_F64, 1}, rules))
        evidence.kinds &= ~KIND_BIT(KIND_F32);
    if (!gather(source, slots, &evidence, err))
        return false;
    if (evidence.kinds != 0 && evidence.comma_line != 0) {
        error_set(err, EINVAL,
                  "a comma in a number could mark decimals or thousands; write 1.5 or 1500, or "
                  "first add the attribute to schema as a string");
        return refusal_at(err, evidence.comma_line);
    }
    if (evidence.long_integer && !evidence.fraction)
        evidence.kinds &= ~FLOAT_KINDS;
    if (evidence.dimension > DIMENSION_MAX)
        evidence.kinds = 0;
    if (evidence.gap)
        evidence.kinds &= kinds_with_gaps((uint32_t)evidence.dimension, rules);
    if (evidence.dimension > 0 &&
        first_storable(target, evidence.kinds, (uint32_t)evidence.dimension, rules, type))
        return true;

    /* With no value to go by, any type will do where the format has no strings. */
    if (evidence.dimension == 0 && !storable(target, STRING_TYPE, rules) &&
        first_storable(target, FLOAT_KINDS, 1, rules, type))
        return true;
    *type = STRING_TYPE;
    return attribute_allowed(rules, target->scope, target->name, *type, err);
}

bool infer_possible(const struct edit_target *target, const struct rules *rules, struct error *err)
{
    struct type type = target->like ? target->like->type : STRING_TYPE;
    struct type other;
    if (!target->like && first_storable(target, NUMBER_KINDS, 1, rules, &other))
        return true;
    return attribute_allowed(rules, target->scope, target->name, type, err);
}
