/* Seeded graphs, edits of them, and their way to and from files in memory. */
#ifndef TESTS_FORMATS_BXNET_SAMPLE_H
#define TESTS_FORMATS_BXNET_SAMPLE_H

#include "formats/bxnet/bxnet.h"
#include "tests/model/unit.h"

#define FOR_BOTH(chosen)                                                                           \
    for (const struct format *const *each = both_formats, *(chosen); ((chosen) = *each); each++)
extern const struct format *const both_formats[];

/* These two fail the test with the message in `failure`, which any call here may be given. */
extern struct error failure;
void must(bool ok);
void *made(void *object);

struct column *random_column(struct type type, uint64_t slots);
/* Every scope has an attribute of every type, named as the type is; some slots are not present. */
struct graph *random_graph(uint64_t nodes, uint64_t edges);

/* Each of these replaces `*graph` by an edited copy. */
void set_column(struct graph **graph, enum scope scope, const char *name, struct column *taken);
void set_row(struct graph **graph, enum scope scope, const char *name, uint64_t slot,
             const struct block *value);
void set_text(struct graph **graph, const char *name, uint64_t node, const char *text);
void rename_attribute(struct graph **graph, enum scope scope, const char *from, const char *to);
void drop_attribute(struct graph **graph, enum scope scope, const char *name);

struct container *save(const struct format *format, const struct container *basis,
                       const struct graph *graph);
/* Replaces `*container` by a save of `graph` on it. */
void save_over(struct container **container, const struct graph *graph);
struct container *try_open(const struct format *format, struct span bytes); /* NULL if refused */
struct container *reopen(const struct container *container);                /* checked in full */
/* A container that was opened from a random graph's file. */
struct container *random_container(const struct format *format, uint64_t nodes, uint64_t edges);

struct buffer file_bytes(const struct container *container);
/* The same, inflated by zlib if it is compressed. */
struct buffer content_bytes(const struct container *container);
/* Gives content the CRC that its footer should have. */
void reseal(struct buffer *content);
/* Content as a file of that format, in BGZF blocks of `block_size` if it is compressed. */
struct buffer pack(const struct format *format, struct span content, size_t block_size);

/* `stored` may have further slots, if none of them is present. */
void assert_same_graph(const struct graph *wanted, const struct graph *stored);
void assert_file_holds(const struct container *container, const struct graph *wanted);
void assert_same_bytes(struct buffer taken, struct buffer also_taken);

#endif
