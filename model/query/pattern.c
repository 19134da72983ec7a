/*
 * PCRE2's own match limit starts again at each place in each text, so by itself it would let a
 * million texts take days. A callout before each item of the pattern counts all the steps.
 */
#include "model/query/pattern.h"

#include "model/query/query.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>

#define HEAP_KIB_MAX (32 * 1024)
#define STEPS_BORROWED 256 /* from the reserve at a time */
#define BYTES_PER_STEP 8   /* that a repeat runs over */

/* As in POSIX, which Helios uses, a line feed is a character like any other. */
#define OPTIONS                                                                                    \
    (PCRE2_UTF | PCRE2_UCP | PCRE2_MATCH_INVALID_UTF | PCRE2_NEVER_BACKSLASH_C | PCRE2_DOTALL |    \
     PCRE2_DOLLAR_ENDONLY | PCRE2_AUTO_CALLOUT)

struct match_state {
    pcre2_match_data *data;
    pcre2_match_context *context;
    _Atomic int64_t *reserve;
    int64_t steps_left;
    size_t position;
};

struct reason {
    PCRE2_UCHAR text[160];
};

static struct reason reason_of(int code)
{
    struct reason reason = {""};
    pcre2_get_error_message(code, reason.text, sizeof reason.text);
    return reason;
}

struct pattern *pattern_compile(struct span text, struct error *err)
{
    int code;
    PCRE2_SIZE offset;
    pcre2_code *compiled =
        pcre2_compile((PCRE2_SPTR)text.data, text.size, OPTIONS, &code, &offset, NULL);
    if (!compiled && code == PCRE2_ERROR_HEAP_FAILED)
        error_memory(err);
    else if (!compiled)
        error_set(err, EINVAL,
                  "the regular expression is wrong after %s: %s; put \\ before a sign that stands "
                  "for itself",
                  QUOTE(text.data, offset < text.size ? offset : text.size),
                  (const char *)reason_of(code).text);
    else
        (void)pcre2_jit_compile(compiled, PCRE2_JIT_COMPLETE); /* without it, only slower */
    return (struct pattern *)compiled;
}

void pattern_free(struct pattern *pattern)
{
    pcre2_code_free((pcre2_code *)pattern);
}

static int count_step(pcre2_callout_block *callout, void *context)
{
    struct match_state *state = context;
    size_t position = callout->current_position;
    size_t advance = position > state->position ? position - state->position : 0;
    state->position = position;
    state->steps_left -= 1 + (int64_t)(advance / BYTES_PER_STEP);
    if (state->steps_left >= 0)
        return 0;
    int64_t loan = STEPS_BORROWED - state->steps_left;
    state->steps_left = STEPS_BORROWED;
    return atomic_fetch_sub(state->reserve, loan) < loan ? PCRE2_ERROR_MATCHLIMIT : 0;
}

static bool start_matcher(struct matcher *matcher, struct error *err)
{
    struct match_state *state = matcher->state = calloc(1, sizeof *state);
    if (!state || !(state->data = pcre2_match_data_create(1, NULL)) ||
        !(state->context = pcre2_match_context_create(NULL))) {
        matcher_free(matcher);
        return error_memory(err);
    }
    state->reserve = matcher->reserve;
    pcre2_set_callout(state->context, count_step, state);
    pcre2_set_match_limit(state->context, QUERY_STEPS_RESERVE);
    pcre2_set_heap_limit(state->context, HEAP_KIB_MAX);
    return true;
}

static int match(const struct matcher *matcher, struct span text, uint32_t options)
{
    struct match_state *state = matcher->state;
    state->steps_left = (int64_t)(text.size + 1) * QUERY_STEPS_EACH;
    state->position = 0;
    return pcre2_match((const pcre2_code *)matcher->pattern,
                       (PCRE2_SPTR)(text.size > 0 ? text.data : ""), text.size, 0, options,
                       state->data, state->context);
}

bool matcher_find(struct matcher *matcher, struct span text, bool *found, struct error *err)
{
    if (!matcher->state && !start_matcher(matcher, err))
        return false;
    int result = match(matcher, text, 0);
    if (result == PCRE2_ERROR_JIT_STACKLIMIT)
        result = match(matcher, text, PCRE2_NO_JIT);
    *found = result >= 0;
    if (*found || result == PCRE2_ERROR_NOMATCH)
        return true;
    if (result == PCRE2_ERROR_NOMEMORY)
        return error_memory(err);
    return error_set(err, EINVAL,
                     "the regular expression gave up on %s: %s; anchor it with ^, and avoid a "
                     "repeat inside a repeat",
                     QUOTE(text.data, text.size), (const char *)reason_of(result).text);
}

void matcher_free(struct matcher *matcher)
{
    if (!matcher->state)
        return;
    pcre2_match_data_free(matcher->state->data);
    pcre2_match_context_free(matcher->state->context);
    free(matcher->state);
    matcher->state = NULL;
}
