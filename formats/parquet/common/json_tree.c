#include "formats/parquet/common/json_tree.h"

#include "formats/parquet/common/schema.h"
#include "model/base/json_text.h"
#include "model/base/number.h"
#include "model/values/scalar.h"

#include <json.h>
#include <limits.h>

/* json-c clamps an integer beyond 64 bits, and cuts a key at a zero byte. */
static bool survives_parsing(struct span text)
{
    const char *end = text.data + text.size;
    struct json_scan scan = {0};
    bool zero = false;
    for (const char *at = text.data; at < end; at++) {
        bool escaped = scan.escapes;
        bool quoted = json_scan_byte(&scan, *at);
        if (scan.escapes) {
            zero |= span_starts_with((struct span){at, (size_t)(end - at)}, "\\u0000");
        } else if (quoted || escaped) {
            if (*at == '"' && !escaped && scan.in_string)
                zero = false; /* a new string starts */
        } else if (*at == ':' && zero) {
            return false;
        } else if (*at == '-' || (*at >= '0' && *at <= '9')) {
            const char *start = at;
            bool integer = *at != '-' || (at + 1 < end && at[1] != 'I');
            for (; at + 1 < end && strchr("0123456789+-.eE", at[1]); at++)
                integer &= at[1] >= '0' && at[1] <= '9';
            union scalar value;
            if (integer && !number_parse_i64(start, at + 1, &value.i64) &&
                !number_parse_u64(start, at + 1, &value.u64))
                return false;
        }
    }
    return true;
}

bool pq_json_parse(struct pq_json_parser *parser, struct span text, struct json_object **value)
{
    *value = NULL;
    if (!parser->tokener)
        parser->tokener = json_tokener_new_ex(PQ_DEPTH_MAX);
    parser->out_of_memory |= !parser->tokener;
    if (!parser->tokener || text.size >= INT_MAX || !survives_parsing(text))
        return false;
    json_tokener_reset(parser->tokener);
    *value = json_text_parse(parser->tokener, text);
    return json_tokener_get_error(parser->tokener) == json_tokener_success;
}

void pq_json_parser_free(struct pq_json_parser *parser)
{
    if (parser->tokener)
        json_tokener_free(parser->tokener);
}
