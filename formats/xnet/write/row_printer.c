#include "formats/xnet/write/row_printer.h"

#include "formats/xnet/common/legacy_name.h"
#include "formats/xnet/common/line.h"
#include "formats/xnet/common/quoting.h"
#include "model/base/number.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>

void xnet_print_unsigned(struct buffer *out, uint64_t value)
{
    char *room = buffer_room(out, NUMBER_TEXT_MAX);
    if (room)
        out->size += (size_t)(number_print_u64(room, value) - room);
}

/* Helios parses an f32 as a double first, so a few shortest forms would read as the next float. */
static char *print_f32(char *out, float value)
{
    char *end = number_print_f32(out, value);
    double read_back = 0;
    if (!isfinite(value) || (number_parse_f64(out, end, &read_back) && (float)read_back == value))
        return end;
    return number_print_f64(out, value);
}

static void print_number(struct buffer *out, enum kind kind, const void *value)
{
    char *room = buffer_room(out, NUMBER_TEXT_MAX);
    if (!room)
        return;
    char *end;
    switch (kind) {
    case KIND_F32:
        end = print_f32(room, *(const float *)value);
        break;
    case KIND_F64:
        end = number_print_f64(room, *(const double *)value);
        break;
    case KIND_U32:
        end = number_print_u64(room, *(const uint32_t *)value);
        break;
    case KIND_U64:
        end = number_print_u64(room, *(const uint64_t *)value);
        break;
    case KIND_I64:
        end = number_print_i64(room, *(const int64_t *)value);
        break;
    default:
        end = number_print_i64(room, *(const int32_t *)value);
    }
    out->size += (size_t)(end - room);
}

static bool print_string(const struct row_printer *printer, struct buffer *out, struct type type,
                         struct span text, struct error *err)
{
    if (!printer->rules->allow_text(type, text, err))
        return false;
    if (printer->legacy)
        xnet_print_legacy_string(out, text);
    else
        xnet_print_string(out, text, '\0');
    return true;
}

static bool find_label(const struct row_printer *printer, int32_t code, struct span *label,
                       struct error *err)
{
    return dictionary_label(printer->dictionary, code, label) ||
           error_set(err, EINVAL,
                     "code %" PRId32 " has no label, and this file stores only labels; give it "
                     "one, or convert to ZXNet",
                     code);
}

static bool print_legacy_category(const struct row_printer *printer, struct buffer *out,
                                  struct type type, int32_t code, struct error *err)
{
    if (code == CATEGORY_MISSING) {
        xnet_print_legacy_string(out, span_of(LEGACY_MISSING_LABEL));
        return true;
    }
    struct span label;
    return find_label(printer, code, &label, err) && print_string(printer, out, type, label, err);
}

static void print_legacy_label(struct buffer *out, struct span label)
{
    for (size_t i = 0; i < label.size; i++) {
        char c = label.data[i];
        bool would_be_trimmed = is_space(c) && (i == 0 || i + 1 == label.size);
        if (c == ';' || c == ':' || c == '%' || would_be_trimmed)
            buffer_printf(out, "%%%02X", (unsigned)c);
        else
            buffer_add_char(out, c);
    }
}

static bool print_members(const struct row_printer *printer, struct buffer *out, struct type type,
                          struct cell cell, struct error *err)
{
    for (size_t at = 0; at < cell.size; at += sizeof(struct member)) {
        struct member member;
        memcpy(&member, (const char *)cell.data + at, sizeof member);
        struct span label;
        if (!find_label(printer, member.code, &label, err) ||
            !printer->rules->allow_text(type, label, err))
            return false;
        if (at > 0)
            buffer_add_char(out, printer->legacy ? ';' : ' ');
        if (printer->legacy)
            print_legacy_label(out, label);
        else if (is_word(label, "<<<<<<<") || is_word(label, ">>>>>>>"))
            xnet_print_quoted(out, label); /* or the line would be a conflict marker */
        else
            xnet_print_string(out, label, ':');
        if (type.kind == KIND_WEIGHTED_MULTICATEGORY) {
            buffer_add_char(out, ':');
            print_number(out, KIND_F32, &member.weight);
        }
    }
    return true;
}

static bool print_legacy_members(struct row_printer *printer, struct buffer *out, struct type type,
                                 struct cell cell, struct error *err)
{
    printer->scratch.size = 0;
    if (!print_members(printer, &printer->scratch, type, cell, err))
        return false;
    xnet_print_legacy_string(out, buffer_span(&printer->scratch));
    return buffer_ok(&printer->scratch, err);
}

static bool print_cell(struct row_printer *printer, struct buffer *out, struct type type,
                       struct cell cell, struct error *err)
{
    if (cell.missing)
        return error_set(err, EINVAL, "XNET cannot store a missing %s; give it a value",
                         type_name(type).text);
    if (type.kind == KIND_STRING)
        return print_string(printer, out, type, (struct span){cell.data, cell.size}, err);
    if (type.kind == KIND_MULTICATEGORY || type.kind == KIND_WEIGHTED_MULTICATEGORY)
        return printer->legacy ? print_legacy_members(printer, out, type, cell, err)
                               : print_members(printer, out, type, cell, err);
    if (type.kind == KIND_CATEGORY && printer->legacy)
        return print_legacy_category(printer, out, type, *(const int32_t *)cell.data, err);
    if (type.kind == KIND_F64 && fpclassify(*(const double *)cell.data) == FP_SUBNORMAL &&
        !printer->rules->allow_subnormal(type, err))
        return false;
    print_number(out, type.kind, cell.data);
    return true;
}

bool xnet_print_row(struct row_printer *printer, struct buffer *out, const struct block *block,
                    uint32_t row, struct error *err)
{
    size_t first = (size_t)row * block->type.dimension;
    for (size_t i = 0; i < block->type.dimension; i++) {
        if (i > 0)
            buffer_add_char(out, ' ');
        if (!print_cell(printer, out, block->type, block_cell(block, first + i), err))
            return false;
    }
    return true;
}
