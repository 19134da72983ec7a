/* Each allocation of opening, editing and saving a store fails in turn: all is saved, or nothing.
 */
#include "formats/io/folder.h"
#include "formats/registry.h"
#include "fs/calls/offline.h"
#include "fs/volume/volume.h"
#include "tests/formats/faults.h"
#include "tests/formats/fixture.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>

#define STORE "g.annnet"
#define DEFAULT_STRIDE 23

static bool put(const char *path, const char *text)
{
    struct volume *volume =
        volume_open(STORE, &(struct volume_options){.access = SOURCE_WRITE}, &failure);
    bool ok = volume && offline_write(volume, path, span_of(text), &failure);
    volume_close(volume);
    return ok;
}

static bool collect(void *text, struct span bytes, struct error *err)
{
    buffer_add(text, bytes.data, bytes.size);
    return buffer_ok(text, err);
}

static struct buffer shown(void)
{
    static const char *const paths[] = {"nodes/table.tsv", "edges/table.tsv", "graph/attrs/note"};
    struct buffer text = {0};
    struct volume *volume = volume_open(STORE, &(struct volume_options){0}, &failure);
    assert_ok(volume && volume->basis->format->check(volume->basis, NULL, &failure));
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        assert_ok(offline_read(volume, paths[i], collect, &text, &failure));
    volume_close(volume);
    assert_non_null(buffer_text(&text));
    return text;
}

static void fail_allocations(const char *path, const char *text)
{
    static const char *const calls[] = {"malloc", "calloc", "realloc", "strdup"};
    const char *wanted = getenv("HELIOSFS_FAULT_STRIDE");
    long stride = wanted ? strtol(wanted, NULL, 10) : DEFAULT_STRIDE;
    copy_in_place(STORE, "start");
    struct buffer before = shown();
    assert_ok(put(path, text));
    struct buffer after = shown();
    assert_string_not_equal(before.data, after.data);
    for (size_t call = 0; call < COUNT_OF(calls); call++) {
        for (long nth = 1, failed = true; failed; nth += stride) {
            copy_in_place("start", STORE);
            faults_start((struct faults){.nth = nth, .only = calls[call]});
            bool saved = put(path, text);
            failed = faults_stop() != NULL;
            if (!saved && failure.code != ENOMEM)
                fail_msg("%s, %s %ld: %s", path, calls[call], nth, failure.message);
            struct buffer now = shown();
            if (strcmp(now.data, saved ? after.data : before.data) != 0)
                fail_msg("%s, %s %ld: the store holds\n%s", path, calls[call], nth, now.data);
            buffer_free(&now);
        }
    }
    buffer_free(&before);
    buffer_free(&after);
}

static void create_store(void)
{
    struct graph *empty = graph_new(true, &failure);
    assert_ok(empty &&
              source_create(STORE, format_for_new("annnet", "", format_can_create, &failure), empty,
                            &failure));
    release(empty);
    assert_ok(put("nodes/table.tsv", "id\tyear\t_slices\na\t1\tdefault\nb\t2\twet\nc\t3\twet\n"));
    assert_ok(put("edges/list", "a\tb\na;b\tc\nc\tc\n"));
    assert_ok(put("graph/attrs/note", "caf\xc3\xa9\n"));
}

static void edits_of_structure_and_values(void **state)
{
    (void)state;
    create_store();
    fail_allocations("nodes/table.tsv", "id\tyear\tname\na\t7\tx\nb\t2\ty\nd\t4\tz\n");
    fail_allocations("edges/list", "a\tb\nd;a\tb\n");
    fail_allocations("graph/attrs/note", "other\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {TEST(edits_of_structure_and_values)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
