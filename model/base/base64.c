#include "model/base/base64.h"

static const char base64[64] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

void base64_add(struct buffer *out, struct span bytes)
{
    for (size_t at = 0; at < bytes.size; at += 3) {
        size_t size = bytes.size - at < 3 ? bytes.size - at : 3;
        uint32_t group = 0;
        for (size_t i = 0; i < size; i++)
            group |= (uint32_t)(unsigned char)bytes.data[at + i] << (16 - 8 * i);
        for (size_t i = 0; i < 4; i++)
            buffer_add_char(out, i <= size ? base64[group >> (18 - 6 * i) & 63] : '=');
    }
}

bool base64_parse(struct buffer *out, struct span text)
{
    if (text.size % 4 != 0)
        return false;
    for (int i = 0; i < 2 && text.size > 0 && text.data[text.size - 1] == '='; i++)
        text.size--;
    uint32_t held = 0;
    unsigned bits = 0;
    for (size_t i = 0; i < text.size; i++) {
        const char *digit = memchr(base64, text.data[i], sizeof base64);
        if (!digit)
            return false;
        held = held << 6 | (uint32_t)(digit - base64);
        if ((bits += 6) >= 8)
            buffer_add_char(out, (char)(held >> (bits -= 8)));
    }
    return (held & ((1U << bits) - 1)) == 0;
}
