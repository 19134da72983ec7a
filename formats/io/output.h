/*
 * Buffered writing of a new file. The first error is remembered, so write freely and check only
 * output_finish.
 */
#ifndef FORMATS_IO_OUTPUT_H
#define FORMATS_IO_OUTPUT_H

#include "formats/io/file.h"

#define LEVEL_DEFAULT 4
#define LEVEL_MAX 9
/* XFS and btrfs share a copied range if its old and new offsets differ by a multiple of this. */
#define SHARING_UNIT ((size_t)4096)

struct output;

/* Takes over `descriptor`, an empty file open for reading and writing, also when it fails. */
struct output *output_new(int descriptor, const char *name, struct error *err);
struct output *output_in_memory(const char *name, struct error *err);
void output_free(struct output *output);
/* For a file that will be synced: the disk starts on its first part while the rest is written. */
void output_write_back_early(struct output *output);
/* How hard a format that compresses is to try: 0 to LEVEL_MAX. It starts as LEVEL_DEFAULT. */
void output_set_level(struct output *output, int level);
int output_level(const struct output *output);
/*
 * Before the first write: has output_finish compress it all, unless `codec` is NULL. Sizes, offsets
 * and the finished file are then still those of the content.
 */
void output_pack_with(struct output *output, const struct compression *codec);

void output_write(struct output *output, const void *data, size_t size);
/* Neighbouring ranges are joined, and shared with `from` where the filesystem can. */
void output_copy(struct output *output, const struct file *from, uint64_t offset, uint64_t size);
/* Borrowed. Its content and size are not to be used before output_finish. */
struct file *output_file(const struct output *output);
uint64_t output_size(const struct output *output);
MUST_CHECK bool output_ok(const struct output *output, struct error *err);
/* Writes out what is pending, without syncing, and returns the result for reading. Repeatable. */
struct file *output_finish(struct output *output, struct error *err);

#endif
