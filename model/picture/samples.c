#include "model/picture/samples.h"

#include "model/base/hash.h"
#include "model/base/number.h"
#include "model/values/value.h"

#include <strings.h>

/* Stops at the first thing that is no finite number. */
static void add_numbers(struct sample *sample, struct span text, size_t most)
{
    if (span_starts_with(text, "rgb"))
        text = span_after(text, span_starts_with(text, "rgba") ? 4 : 3);
    const char *end = text.data + text.size;
    for (const char *at = text.data; at && at < end && sample->count < most;) {
        double number;
        if (*at && strchr(" ,;[(\"", *at))
            at++;
        else if ((at = number_parse_f64(at, end, &number)) && isfinite(number))
            sample->numbers[sample->count++] = number;
        else
            break;
    }
}

/* Reads whole values if `part` is 0, and otherwise only the number with that place, from 1. */
static bool read_part(struct samples *samples, const struct column *column, size_t part,
                      struct error *err)
{
    const struct scene *scene = samples->scene;
    struct row_reader reader = {.column = column};
    struct buffer scratch = {0};
    bool ok = true;
    for (size_t i = 0; i < samples->count; i++) {
        struct sample *sample = &samples->list[i];
        struct value value;
        uint64_t slot = samples->scope == SCOPE_NODES ? scene->marks[i].slot : scene->links[i].slot;
        if (!(ok = value_at(&reader, slot, &value, err)))
            break;
        if (part <= 1)
            *sample = (struct sample){0};
        struct span text = value_is_missing(value) ? span_of("") : value_text(value, &scratch);
        if (text.size == 0)
            continue;
        if (part == 0)
            *sample = (struct sample){text_of(text), .hash = hash_span(text, 0)};
        if (part == 0 || sample->count == part - 1)
            add_numbers(sample, text, part == 0 ? SAMPLE_NUMBERS : part);
    }
    ok = ok && buffer_ok(&scratch, err);
    buffer_free(&scratch);
    row_reader_free(&reader);
    return ok;
}

bool samples_read_column(struct samples *samples, const struct column *column, struct error *err)
{
    return read_part(samples, column, 0, err);
}

/* Of names that differ only in case, the last in order: that in lower case, if there is one. */
static const struct attribute *find(const struct elements *elements, struct span name)
{
    for (size_t i = elements->attribute_count; i-- > 0;) {
        const struct attribute *attribute = &elements->attributes[i];
        if (strncasecmp(attribute->name, name.data, name.size) == 0 && !attribute->name[name.size])
            return attribute;
    }
    return NULL;
}

/* Returns how many there are, or 0 if any is lacking. */
static size_t find_parts(const struct elements *elements, const char *names,
                         const struct attribute **parts)
{
    size_t count = 0;
    while (*names) {
        size_t size = strcspn(names, "+");
        if (!(parts[count++] = find(elements, (struct span){names, size})))
            return 0;
        names += size + (names[size] == '+');
    }
    return count;
}

bool samples_offer(struct scene *scene, struct samples *samples, const char *const *names,
                   samples_user *use, bool *taken, struct error *err)
{
    for (; *names && !*taken; names++) {
        const struct attribute *parts[SAMPLE_NUMBERS];
        size_t count = find_parts(&scene->graph->scopes[samples->scope], *names, parts);
        for (size_t i = 0; i < count; i++)
            if (!read_part(samples, parts[i]->column, count > 1 ? i + 1 : 0, err))
                return false;
        if (count > 0) {
            samples->name = parts[0]->name;
            *taken = use(scene, samples);
        }
    }
    return true;
}
