#include "formats/parquet_graph/hive.h"

#include <ctype.h>
#include <stdlib.h>

#define MISSING "__HIVE_DEFAULT_PARTITION__"

bool hive_is_missing(struct span spelled)
{
    return span_equal(spelled, span_of(MISSING)) || span_equal(spelled, span_of("NULL"));
}

char *hive_decode(struct span spelled)
{
    char *text = malloc(spelled.size + 1);
    if (!text)
        return NULL;
    size_t size = 0;
    for (size_t at = 0; at < spelled.size; at++) {
        char digits[3] = "";
        if (spelled.data[at] == '%' && spelled.size - at > 2)
            memcpy(digits, spelled.data + at + 1, 2);
        bool hex = isxdigit((unsigned char)digits[0]) && isxdigit((unsigned char)digits[1]);
        long byte = hex ? strtol(digits, NULL, 16) : 0;
        text[size++] = (char)(byte != 0 ? byte : spelled.data[at]);
        at += byte != 0 ? 2 : 0;
    }
    text[size] = '\0';
    return text;
}

/* Spark decodes each escape as a character, so UTF-8 has to stay as it is. */
void hive_encode(struct buffer *out, struct span text)
{
    for (size_t at = 0; at < text.size; at++) {
        unsigned char byte = (unsigned char)text.data[at];
        if (byte < ' ' || strchr("\"#%'*/:=?\\{[]^+\x7f", byte) ||
            (at == 0 && hive_is_missing(text)))
            buffer_printf(out, "%%%02X", byte);
        else
            buffer_add_char(out, (char)byte);
    }
}

void hive_encode_missing(struct buffer *out)
{
    buffer_add_text(out, MISSING);
}
