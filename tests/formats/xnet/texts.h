/* XNET files held in memory, and assertions on them. */
#ifndef TESTS_FORMATS_XNET_TEXTS_H
#define TESTS_FORMATS_XNET_TEXTS_H

#include "formats/xnet/xnet.h"
#include "tests/model/unit.h"

/* Small files that between them have every kind of line. NULL ends the list. */
extern const char *const sample_texts[];

extern struct error last_error;
/* Fails the test with the message in `last_error` if given NULL. */
void *sure(void *object);

/* These two return NULL for a refusal. */
struct container *open_text(struct span text);
struct container *save_text(const struct format *format, const struct container *basis,
                            const struct graph *graph);
struct buffer text_of(const struct container *container); /* its chunks, joined */

void assert_text(const struct container *container, struct span wanted);
/* Opening the container's file gives the container's graph, with the gaps closed. */
void assert_reads_back(const struct container *container);

#endif
