/* A graph to edit and show by the paths of the tree, with no filesystem. */
#ifndef TESTS_MODEL_EDIT_WORKBENCH_H
#define TESTS_MODEL_EDIT_WORKBENCH_H

#include "model/edit/edit.h"
#include "tests/model/unit.h"

#include <errno.h>

extern const struct rules roomy_rules;  /* every type, and missing values */
extern const struct rules narrow_rules; /* no f64, bool, missing value, subnormal or NUL */

/* What the calls below work on. */
extern struct graph *graph;
extern const struct rules *rules;
extern const struct column *like;
extern struct error err; /* of the last refusal */

int start_empty(void **state);
/* Nodes 0, 1, 2 and 5 with name, team and year; edges 0-1, 1-2 and 2-5 with a weight. */
int start_sample(void **state);
/*
 * String ids. Nodes a, b, "c d" and "x;y" with a year. Edges with a weight: ab, the hyperedges
 * split and club, and about, which ends at ab through the unlisted node in slot 3.
 */
int start_named(void **state);
int finish(void **state);
#define ON_EMPTY(test) cmocka_unit_test_setup_teardown(test, start_empty, finish)
#define ON_SAMPLE(test) cmocka_unit_test_setup_teardown(test, start_sample, finish)
#define ON_NAMED(test) cmocka_unit_test_setup_teardown(test, start_named, finish)

/* In by-id, a path has the slot. Its name lasts until the next call. */
struct edit_target target_of(const char *path);
/* Takes over `next`, which must not be NULL, as the graph. */
void become(struct graph *next);
/* Whether the edit was taken. Fails the test if line_checker refuses what edit_text takes. */
bool try_put(const char *path, struct span text);
void put(const char *path, const char *text);
void put_changes_nothing(const char *path, struct span text);
void refused(const char *path, const char *text, uint64_t line, const char *mention);
/* The bytes fed, one at a time, when line_checker refused; 0 if it did not. */
size_t checker_stops_at(const char *path, struct span text);

struct change {
    const char *path;
    const char *text;
};

/* A new graph; the change must be taken. */
struct graph *changed(const struct graph *from, struct change change);
/* Both made from `graph`, and ours rebased on theirs; NULL if that is refused. */
struct graph *merged(struct change ours, struct change theirs);

/* Lasts until the next call, and has a NUL after it. */
struct span show(const char *path);
#define assert_shows(path, text) assert_string_equal(show(path).data, text)

/* Sets an attribute to one block of cells, whatever the rules say. */
void plant(enum scope scope, const char *name, struct type type, const struct cell *cells,
           const struct dictionary *dictionary);

#endif
