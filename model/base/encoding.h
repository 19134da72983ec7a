/* Detects the encoding of a text file, and converts it to UTF-8. */
#ifndef MODEL_BASE_ENCODING_H
#define MODEL_BASE_ENCODING_H

#include "model/base/buffer.h"

#define UTF8_MARK "\xef\xbb\xbf"

enum encoding {
    ENCODING_UTF8,
    ENCODING_UTF8_BOM,
    ENCODING_UTF16_LE,
    ENCODING_UTF16_BE,
    ENCODING_WINDOWS_1252,
};

/* Length of the valid UTF-8 sequence at `text`, or 0. */
size_t utf8_sequence(const char *text, size_t size);
uint32_t utf8_code_point(const char *text, size_t length); /* of such a sequence */
size_t utf8_valid_length(struct span text);                /* of its longest valid start */
bool utf8_valid(struct span text);
bool is_ascii(struct span text);

/* Whether UTF-8 can hold it. */
static inline bool is_code_point(uint64_t point)
{
    return point <= 0x10ffff && (point < 0xd800 || point > 0xdfff);
}

void utf8_add(struct buffer *out, uint32_t point);

/* Knows UTF-16 by its mark or zero bytes, and Windows-1252 by high bytes that are never UTF-8. */
enum encoding encoding_detect(struct span text);
const char *encoding_name(enum encoding encoding);
/* `utf8` is `text` without any mark: a part of `text` itself, or converted into `storage`. */
MUST_CHECK bool encoding_decode(struct span text, enum encoding encoding, struct buffer *storage,
                                struct span *utf8, struct error *err);
/* These take a name that iconv knows. */
MUST_CHECK bool encoding_exists(const char *name, struct error *err);
/* From UTF-8, replacing the content of `out`. */
MUST_CHECK bool encoding_encode_named(struct span text, const char *name, struct buffer *out,
                                      struct error *err);
MUST_CHECK bool encoding_decode_named(struct span text, const char *name, struct buffer *storage,
                                      struct span *utf8, struct error *err);

#endif
