#include "formats/import/decode.h"

#include "model/base/encoding.h"
#include "model/base/lines.h"

#include <errno.h>
#include <inttypes.h>

#define NAME_IT "name its encoding with --encoding, or save it as UTF-8"
#define DOS_END '\x1a'
/* Western words rarely have so many accents in a row; other scripts have nothing else. */
#define FOREIGN_RUN 4

static uint64_t line_at(struct span text, size_t offset)
{
    uint64_t line = 1;
    for (size_t at = 0; at < offset; at++)
        line += text.data[at] == '\n';
    return line;
}

static bool is_high(char c)
{
    return (unsigned char)c >= 0x80;
}

/* Where the first run of `length` high bytes starts, or the size. */
static size_t find_high_run(struct span text, size_t length)
{
    for (size_t at = 0, run = 0; at < text.size; at++) {
        run = is_high(text.data[at]) ? run + 1 : 0;
        if (run == length)
            return at + 1 - length;
    }
    return text.size;
}

static void tell_of_code_page(const char *name, struct span text, const struct notices *notices)
{
    struct lines lines = {.rest = text};
    struct span line = span_of("");
    while (lines_next(&lines, &line) && find_high_run(line, 1) == line.size)
        continue;
    size_t start = find_high_run(line, 1);
    while (start > 0 && !strchr(" \t,;|\"", line.data[start - 1]))
        start--;
    notice(notices,
           "%s:%" PRIu64 ": this is not UTF-8, so it is read as Windows-1252; if %s is wrong, "
           "give --encoding",
           name, lines.number, QUOTE(line.data + start, line.size - start));
}

static bool decode_detected(struct import_file file, const struct notices *notices,
                            struct buffer *storage, struct span *text, struct error *err)
{
    enum encoding encoding = encoding_detect(file.bytes);
    if (encoding != ENCODING_WINDOWS_1252)
        return encoding_decode(file.bytes, encoding, storage, text, err);
    size_t foreign = find_high_run(file.bytes, FOREIGN_RUN);
    if (foreign == file.bytes.size && encoding_decode(file.bytes, encoding, storage, text, err)) {
        tell_of_code_page(file.name, *text, notices);
        return true;
    }
    if (foreign == file.bytes.size && err->code != EINVAL)
        return false;
    uint64_t line = foreign < file.bytes.size ? line_at(file.bytes, foreign) : err->line;
    error_set(err, EINVAL, "this is neither UTF-8 nor, it seems, Windows-1252; " NAME_IT);
    return refusal_at(err, line);
}

static bool check_text(struct span text, struct error *err)
{
    if (!text_has(text, '\0') && utf8_valid(text))
        return true;
    size_t at = 0;
    for (size_t length; text.data[at] && (length = utf8_sequence(text.data + at, text.size - at));)
        at += length;
    error_set(
        err, EINVAL, "%s",
        text.data[at]
            ? "this is not UTF-8; " NAME_IT
            : "this has a NUL byte, so it is no table or other text; check that the file is whole");
    return refusal_at(err, line_at(text, at));
}

bool import_decode(struct import_file file, const struct import_options *options,
                   struct buffer *storage, struct span *text, struct error *err)
{
    *text = span_of("");
    if (file.bytes.size == 0)
        return true;
    if (options->encoding
            ? !encoding_decode_named(file.bytes, options->encoding, storage, text, err)
            : !decode_detected(file, options->notices, storage, text, err))
        return false;
    while (span_starts_with(*text, UTF8_MARK))
        *text = span_after(*text, strlen(UTF8_MARK));
    text->size -= text->size > 0 && text->data[text->size - 1] == DOS_END;
    return lines_end_with_feeds(text, storage, err) && check_text(*text, err);
}
