#include "model/edit/value_check.h"

#include "model/base/escape.h"
#include "model/base/lines.h"

/* Lengths at which digits can neither overflow nor be subnormal in any kind. */
#define SAFE_INTEGER_LENGTH 9
#define SAFE_FLOAT_LENGTH 30

struct value_check value_check_for(const char *name, const struct column *column,
                                   enum value_style style, const struct rules *rules)
{
    struct value_check check = {.reader = entry_reader_for(name, column, style, rules),
                                .old.column = column,
                                .discarded.type = column->type};
    /* Only the edit knows which codes new labels get, so it alone can judge a written code. */
    check.reader.parser.labels_only = true;
    return check;
}

static bool may_name_a_code(struct type type, struct span text)
{
    return kind_has_labels(type.kind) && text_has(text, '\\') &&
           memmem(text.data, text.size, CODE_PREFIX, strlen(CODE_PREFIX));
}

static bool is_plain_number(struct type type, struct span text)
{
    bool is_float = type.kind == KIND_F32 || type.kind == KIND_F64;
    if (type.dimension != 1 || !kind_is_number(type.kind) || text.size == 0 ||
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

bool value_check_passes(struct value_check *check, struct span text)
{
    struct type type = check->reader.parser.type;
    if (is_plain_number(type, text) || may_name_a_code(type, text))
        return true;
    struct error ignored;
    bool ok =
        value_parse(&check->reader.parser, text, check->reader.style, &check->discarded, &ignored);
    if (!ok || check->discarded.cells >= BLOCK_ROWS)
        block_builder_free(&check->discarded);
    return ok;
}

bool value_check_confirm(struct value_check *check, struct span text, uint64_t slot,
                         struct error *err)
{
    const struct block *old = row_reader_at(&check->old, slot, err);
    bool ok = old && entry_read(&check->reader, &(struct entry){.text = text}, old, row_of(slot),
                                &check->discarded, err);
    block_builder_free(&check->discarded);
    return ok;
}

void value_check_free(struct value_check *check)
{
    entry_reader_free(&check->reader);
    row_reader_free(&check->old);
    block_builder_free(&check->discarded);
}
