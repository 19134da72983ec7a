/*
 * Several named members in one input: a heading, then for each member MEMBER_MARK, its name, a
 * newline and its content. No sizes are stated, so a mutation may insert or remove bytes anywhere.
 */
#ifndef TESTS_FUZZ_PACK_H
#define TESTS_FUZZ_PACK_H

#include "model/base/buffer.h"

#define MEMBER_MARK "\n==> "

struct pack_member {
    char name[300];
    struct span content;
};

struct short_name {
    char text[64];
};

/* Cut where it is too long, or has a NUL. */
struct short_name short_name_of(struct span text);
/* Each takes its part off the start of `rest`. */
struct span pack_heading(struct span *rest);
bool pack_next(struct span *rest, struct pack_member *member);
/* The text before the next `separator`, which is dropped, or else all of it. */
struct span take_until(struct span *rest, char separator);

/* Makes SUBJECT an empty directory. */
void subject_begin_directory(void);
/* Writes a file below it, unless the name would leave it or cannot be had. */
void subject_add_file(const char *name, struct span content);

#endif
