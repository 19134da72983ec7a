#include "model/base/encoding.h"

#include <errno.h>
#include <iconv.h>

#define SNIFFED_BYTES 4096

static const struct {
    const char *name; /* iconv knows these too */
    struct span mark;
} encodings[] = {
    [ENCODING_UTF8] = {"UTF-8", {"", 0}},
    [ENCODING_UTF8_BOM] = {"UTF-8 with a byte-order mark", {UTF8_MARK, 3}},
    [ENCODING_UTF16_LE] = {"UTF-16LE", {"\xff\xfe", 2}},
    [ENCODING_UTF16_BE] = {"UTF-16BE", {"\xfe\xff", 2}},
    [ENCODING_WINDOWS_1252] = {"Windows-1252", {"", 0}},
};

size_t utf8_sequence(const char *text, size_t size)
{
    const unsigned char *bytes = (const unsigned char *)text;
    if (size == 0)
        return 0;
    if (bytes[0] < 0x80)
        return 1;
    size_t length = 2 + (size_t)(bytes[0] >= 0xe0) + (size_t)(bytes[0] >= 0xf0);
    if (bytes[0] < 0xc2 || bytes[0] > 0xf4 || size < length)
        return 0;
    uint32_t point = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        point = point << 6 | (bytes[i] & 0x3fU);
    }
    bool overlong = (length == 3 && point < 0x800) || (length == 4 && point < 0x10000);
    bool surrogate = point >= 0xd800 && point <= 0xdfff;
    return overlong || surrogate || point > 0x10ffff ? 0 : length;
}

static size_t skip_ascii(struct span text, size_t at)
{
    for (uint64_t words[2]; text.size - at >= sizeof words; at += sizeof words) {
        memcpy(words, text.data + at, sizeof words);
        if ((words[0] | words[1]) & 0x8080808080808080U)
            break;
    }
    while (at < text.size && (unsigned char)text.data[at] < 0x80)
        at++;
    return at;
}

uint32_t utf8_code_point(const char *text, size_t length)
{
    uint32_t point = (unsigned char)text[0] & (length == 1 ? 0xffU : 0xffU >> (length + 1));
    for (size_t i = 1; i < length; i++)
        point = point << 6 | ((unsigned char)text[i] & 0x3fU);
    return point;
}

void utf8_add(struct buffer *out, uint32_t point)
{
    int more = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
    static const unsigned char leads[] = {0, 0xc0, 0xe0, 0xf0};
    buffer_add_char(out, (char)(leads[more] | point >> (6 * more)));
    while (more-- > 0)
        buffer_add_char(out, (char)(0x80 | (point >> (6 * more) & 0x3f)));
}

size_t utf8_valid_length(struct span text)
{
    for (size_t at = skip_ascii(text, 0); at < text.size;) {
        size_t length = utf8_sequence(text.data + at, text.size - at);
        if (length == 0)
            return at;
        at = skip_ascii(text, at + length);
    }
    return text.size;
}

bool utf8_valid(struct span text)
{
    return utf8_valid_length(text) == text.size;
}

bool is_ascii(struct span text)
{
    return skip_ascii(text, 0) == text.size;
}

static bool has_mark(struct span text, enum encoding encoding)
{
    struct span mark = encodings[encoding].mark;
    return mark.size > 0 && text.size >= mark.size && memcmp(text.data, mark.data, mark.size) == 0;
}

/* Lines of UTF-8 with one NUL beside the last newline, as a C string's end would leave. */
static bool is_utf8_up_to_last_unit(struct span text)
{
    struct span before = {text.data, text.size - 2};
    return before.size > 1 && memchr(before.data + 1, '\n', before.size - 1) &&
           !memchr(before.data, '\0', before.size) && utf8_valid(before);
}

/*
 * Whether text without a mark is UTF-16 whose high bytes are at offset `high` of each unit: most
 * units are Latin, or the last is a newline. A stray NUL in UTF-8 is neither.
 */
static bool looks_like_utf16(struct span text, size_t high)
{
    size_t units = (text.size < SNIFFED_BYTES ? text.size : SNIFFED_BYTES) / 2;
    size_t latin = 0;
    for (size_t unit = 0; unit < units; unit++)
        latin += text.data[2 * unit + high] == 0 && text.data[2 * unit + 1 - high] != 0;
    if (latin == 0)
        return false;
    const char *last = text.data + text.size - 2;
    bool ends_line = text.size % 2 == 0 && last[high] == 0 && last[1 - high] == '\n';
    return 2 * latin > units || (ends_line && !is_utf8_up_to_last_unit(text));
}

static bool looks_like_windows_1252(struct span text)
{
    size_t at = skip_ascii(text, 0);
    if (at == text.size)
        return false;
    for (; at < text.size; at = skip_ascii(text, at + 1)) {
        if (utf8_sequence(text.data + at, text.size - at) > 0)
            return false;
    }
    return true;
}

enum encoding encoding_detect(struct span text)
{
    for (enum encoding marked = ENCODING_UTF8_BOM; marked <= ENCODING_UTF16_BE; marked++) {
        if (has_mark(text, marked))
            return marked;
    }
    if (looks_like_utf16(text, 1))
        return ENCODING_UTF16_LE;
    if (looks_like_utf16(text, 0))
        return ENCODING_UTF16_BE;
    return looks_like_windows_1252(text) ? ENCODING_WINDOWS_1252 : ENCODING_UTF8;
}

const char *encoding_name(enum encoding encoding)
{
    return encodings[encoding].name;
}

static bool refuse_bytes(struct span decoded, const char *name, bool cut, struct error *err)
{
    error_set(err, EINVAL, "the text looks like %s, but %s; save it as UTF-8", name,
              cut ? "ends within a character" : "has a byte that means nothing there");
    err->incomplete = cut;
    err->line = 1;
    for (size_t at = 0; at < decoded.size; at++)
        err->line += decoded.data[at] == '\n';
    return false;
}

static bool convert(iconv_t converter, struct span text, const char *name, struct buffer *storage,
                    struct error *err)
{
    char *in = (char *)text.data;
    size_t in_left = text.size;
    while (in_left > 0) {
        size_t out_left = in_left + 16; /* room for all that one more character can become */
        char *out = buffer_room(storage, out_left);
        if (!out)
            return error_memory(err);
        size_t result = iconv(converter, &in, &in_left, &out, &out_left);
        storage->size = (size_t)(out - storage->data);
        if (result == (size_t)-1 && errno != E2BIG)
            return refuse_bytes(buffer_span(storage), name, errno == EINVAL, err);
    }
    return true;
}

/* Some converters hold a character back until they have seen the next. */
static bool flush(iconv_t converter, struct buffer *storage, struct error *err)
{
    size_t left = 16;
    char *out = buffer_room(storage, left);
    if (!out || iconv(converter, NULL, NULL, &out, &left) == (size_t)-1)
        return error_memory(err);
    storage->size = (size_t)(out - storage->data);
    return true;
}

bool encoding_exists(const char *name, struct error *err)
{
    /* iconv takes "" for the locale's, and after // it takes orders to drop what it cannot read. */
    iconv_t converter = iconv_open("UTF-8", name);
    bool opened = (intptr_t)converter != -1;
    if (opened)
        iconv_close(converter);
    return (opened && name[0] && !strchr(name, '/')) ||
           error_set(err, EINVAL, "there is no encoding %s; `iconv -l` lists them",
                     QUOTE(name, strlen(name)));
}

static bool convert_named(struct span text, const char *from, const char *to, struct buffer *out,
                          struct error *err)
{
    iconv_t converter = iconv_open(to, from);
    if ((intptr_t)converter == -1)
        return error_errno(err, "cannot convert from %s", from);
    out->size = 0;
    bool ok = convert(converter, text, from, out, err) && flush(converter, out, err);
    iconv_close(converter);
    return ok;
}

bool encoding_encode_named(struct span text, const char *name, struct buffer *out,
                           struct error *err)
{
    return convert_named(text, "UTF-8", name, out, err) ||
           (err->code == EINVAL &&
            error_set(err, EINVAL, "the file is in %s, which lacks one of these characters", name));
}

bool encoding_decode_named(struct span text, const char *name, struct buffer *storage,
                           struct span *utf8, struct error *err)
{
    bool ok = convert_named(text, name, "UTF-8", storage, err);
    *utf8 = buffer_span(storage);
    return ok;
}

bool encoding_decode(struct span text, enum encoding encoding, struct buffer *storage,
                     struct span *utf8, struct error *err)
{
    if (has_mark(text, encoding)) {
        text.data += encodings[encoding].mark.size;
        text.size -= encodings[encoding].mark.size;
    }
    *utf8 = text;
    return encoding == ENCODING_UTF8 || encoding == ENCODING_UTF8_BOM || text.size == 0 ||
           encoding_decode_named(text, encoding_name(encoding), storage, utf8, err);
}
