#include "model/query/syntax.h"

#include "model/query/pattern.h"

#include <errno.h>
#include <stdlib.h>

static void free_operand(const struct operand *operand)
{
    release(operand->field.column);
    release(operand->factor.column);
}

void query_free(struct query *query)
{
    if (!query)
        return;
    for (size_t i = 0; i < query->test_count; i++) {
        free_operand(&query->tests[i].left);
        free_operand(&query->tests[i].right);
        pattern_free(query->tests[i].pattern);
    }
    buffer_free(&query->literals);
    free(query);
}

bool(query_refuse)(const struct query *query, size_t at, struct error *err, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(err, EINVAL, format, arguments);
    va_end(arguments);
    size_t character = 1;
    for (size_t i = 0; i < at; i++)
        character += (query->text.data[i] & 0xc0) != 0x80;
    return error_prefix(err, "character %zu of the query: ", character);
}
