/* Errors, which say why a call failed, and notices, which tell the user something short of that. */
#ifndef MODEL_BASE_ERROR_H
#define MODEL_BASE_ERROR_H

#include "model/base/macros.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/*
 * `code` is a positive errno: EINVAL for a refused edit, EIO for a damaged source, ESTALE for a
 * source that another program changed, EBUSY for a conflict, otherwise what the system said.
 */
struct error {
    int code;
    uint64_t line;    /* 1-based line of an edit's text; 0 when no single line is at fault */
    bool incomplete;  /* more text could still make the edit right */
    bool took_effect; /* the new source is in place all the same */
    char message[768];
};

/* These return false, so that a caller can write `return error_set(...)`. */
bool error_set(struct error *err, int code, const char *format, ...) PRINTF_LIKE(3, 4);
bool error_set_list(struct error *err, int code, const char *format, va_list arguments)
    PRINTF_LIKE(3, 0);
bool error_errno(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3); /* ": strerror" */
bool error_memory(struct error *err);
bool error_prefix(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);

/* Lets the compiler and the analyzer see that they do. */
static inline bool error_reported(bool result)
{
    (void)result;
    return false;
}
#define error_set(...) error_reported(error_set(__VA_ARGS__))
#define error_errno(...) error_reported(error_errno(__VA_ARGS__))
#define error_memory(err) error_reported(error_memory(err))
#define error_prefix(...) error_reported(error_prefix(__VA_ARGS__))

static inline const char *error_outcome(const struct error *err)
{
    return err->took_effect ? "check the source" : "nothing changed";
}

/* Users' text for a message: in quotes, cut short, and with nothing a terminal would obey. */
struct excerpt {
    char text[200];
};
struct excerpt excerpt_of(const char *text, size_t size);
#define QUOTE(data, size) (excerpt_of((data), (size)).text)

/* Takes things worth saying that are not failures. A NULL `notices` discards them. */
struct notices {
    void (*emit)(void *context, const char *message);
    void *context;
};
void notice(const struct notices *notices, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
