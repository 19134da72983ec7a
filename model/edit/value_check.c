#include "model/edit/value_check.h"

#include "model/base/escape.h"
#include "model/base/lines.h"
#include "model/edit/lossless.h"

/* Lengths at which digits can neither overflow nor be subnormal in any kind. */
#define SAFE_INTEGER_LENGTH 9
#define SAFE_FLOAT_LENGTH 30

struct probe probe_for(const char *name, const struct column *column, enum value_style style,
                       const struct rules *rules)
{
    struct probe probe = {.reader = entry_reader_for(name, column, style, rules),
                          .old.column = column,
                          .discarded.type = column->type};
    /* Only the edit knows which codes new labels get, so it alone can judge a written code. */
    probe.reader.parser.labels_only = true;
    return probe;
}

static bool may_name_a_code(struct type type, struct span text)
{
    return kind_has_labels(type.kind) && text_has(text, '\\') &&
           memmem(text.data, text.size, CODE_PREFIX, strlen(CODE_PREFIX));
}

static bool is_plain_number(struct type type, struct span text)
{
    bool is_float = (KIND_BIT(type.kind) & FLOAT_KINDS) != 0;
    if (type.dimension != 1 || !(KIND_BIT(type.kind) & NUMBER_KINDS) || text.size == 0 ||
        text.size > (is_float ? SAFE_FLOAT_LENGTH : SAFE_INTEGER_LENGTH))
        return false;
    size_t digits = 0;
    size_t points = 0;
    for (size_t i = 0; i < text.size; i++) {
        digits += (unsigned char)(text.data[i] - '0') < 10;
        points += text.data[i] == '.';
    }
    if (!is_float)
        return digits == text.size;
    return digits > 0 && points <= 1 && digits + points + (text.data[0] == '-') == text.size;
}

static void discard(struct probe *probe)
{
    block_builder_free(&probe->discarded);
    probe->discarded = (struct block_builder){.type = probe->reader.parser.type};
}

bool probe_passes(struct probe *probe, struct span text)
{
    struct type type = probe->reader.parser.type;
    if (is_plain_number(type, text) || may_name_a_code(type, text))
        return true;
    struct error ignored;
    bool ok =
        value_parse(&probe->reader.parser, text, probe->reader.style, &probe->discarded, &ignored);
    if (!ok || probe->discarded.cells >= BLOCK_ROWS)
        discard(probe);
    return ok;
}

bool probe_confirm(struct probe *probe, struct span text, uint64_t slot, struct error *err)
{
    const struct block *old = row_reader_at(&probe->old, slot, err);
    bool ok = old && entry_read(&probe->reader, &(struct entry){.text = text}, old, row_of(slot),
                                &probe->discarded, err);
    discard(probe);
    return ok;
}

void probe_free(struct probe *probe)
{
    entry_reader_free(&probe->reader);
    row_reader_free(&probe->old);
    block_builder_free(&probe->discarded);
}
