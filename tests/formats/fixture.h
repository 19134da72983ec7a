/* Each test runs in an empty directory of its own, with small graphs to save there. */
#ifndef TESTS_FORMATS_FIXTURE_H
#define TESTS_FORMATS_FIXTURE_H

#include "formats/source/source.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define TEST(name) cmocka_unit_test_setup_teardown(name, fixture_enter, fixture_leave)
#define assert_ok(condition)                                                                       \
    do {                                                                                           \
        if (!(condition))                                                                          \
            fail_msg("%s: %s", #condition, failure.message);                                       \
    } while (0)
#define assert_contains(text, part)                                                                \
    do {                                                                                           \
        if (!strstr(text, part))                                                                   \
            fail_msg("no \"%s\" in \"%s\"", part, text);                                           \
    } while (0)
#define assert_refused(condition, wanted_code, part)                                               \
    do {                                                                                           \
        assert_false(condition);                                                                   \
        assert_contains(failure.message, part);                                                    \
        assert_int_equal(failure.code, wanted_code);                                               \
    } while (0)

extern struct error failure;
extern const struct notices collect_notices;
extern char noticed[4096];

int fixture_enter(void **state);
int fixture_leave(void **state); /* fails the test if it left a descriptor open */

/* A ring whose nodes have a `label`, all different, and the first one `first_label`. */
void create_graph(const char *path, const char *format, uint32_t nodes, const char *first_label);
struct graph *relabelled(const struct graph *graph, const char *first_label);
bool has_first_label(const struct graph *graph, const char *label);
bool save_label(struct source *source, const char *first_label);
/* Opens the file anew, and checks all of it. */
void assert_label_on_disk(const char *path, const char *first_label);
struct source *open_for_writing(const char *path);

struct buffer read_file(const char *path);
void write_in_place(const char *path, struct span bytes);
void copy_in_place(const char *from, const char *to);
bool file_is(const char *path, struct span bytes);
size_t count_entries(const char *directory);
bool is_locked(const char *path);

#endif
