/* The standard streams: results, messages and progress. Safe on any thread. */
#ifndef TOOLS_CLI_CONSOLE_H
#define TOOLS_CLI_CONSOLE_H

#include "model/base/buffer.h"

/* Call first. Shows progress if standard error is a terminal. */
void console_open(void);
/* For a daemon: from now on, standard error and syslog cannot hold up whoever writes to them. */
void console_never_block(void);
/* Returns `status`, or failure if some output could not be written. */
int console_close(int status);

/* "heliosfs: ...", as one line on standard error, and printable. */
void say(const char *format, ...) PRINTF_LIKE(1, 2);
void say_and_log(const char *message); /* also to syslog */
int fail(const struct error *err);     /* says it, and returns EXIT_FAILURE */
extern const struct notices console_notices;

/* To standard output. console_close reports a failure of these two. */
void print(const char *format, ...) PRINTF_LIKE(1, 2);      /* our own words only */
void print_line(const char *format, ...) PRINTF_LIKE(1, 2); /* made printable, with a newline */
/* Lines about a graph, made printable. */
MUST_CHECK bool console_report(struct span text, struct error *err);
/* A file of the tree: exact, but printable on a terminal. */
bool console_sink(void *unused, struct span bytes, struct error *err);
/* As they are. */
MUST_CHECK bool console_write(struct span bytes, struct error *err);

/* Adds all that is left to read. `name` is for messages. */
MUST_CHECK bool read_all(int descriptor, const char *name, struct buffer *out, struct error *err);

#endif
