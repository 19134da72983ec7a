#include "formats/io/location.h"
#include "fs/backup/state_folder.h"
#include "tests/formats/fixture.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define DAY ((time_t)86400)

static struct state_folder *open_folder(void)
{
    char home[PATH_MAX];
    assert_ok(path_resolve("state", home, &failure));
    setenv("XDG_STATE_HOME", home, 1);
    struct state_folder *folder = state_folder_open("g", &failure);
    assert_ok(folder);
    return folder;
}

static size_t count_matches(const char *pattern)
{
    glob_t found;
    size_t count = glob(pattern, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

static void keep_then_save(struct state_folder *folder, const char *label)
{
    struct source *source = open_for_writing("g");
    assert_ok(state_folder_keep(folder, SHELF_KEPT, source, &failure));
    assert_false(source_changed(source));
    assert_ok(!label || save_label(source, label));
    source_close(source);
}

static bool restore(struct state_folder *folder)
{
    return state_folder_restore(folder, "g", UNDO_COPY, &collect_notices, &failure);
}

static void each_restore_goes_further_back(void **state)
{
    (void)state;
    create_graph("g", "zxnet", 3, "first");
    struct state_folder *folder = open_folder();
    assert_refused(restore(folder), ENOENT, "nothing to undo");
    assert_int_equal(count_entries("."), 1);
    keep_then_save(folder, "second");
    keep_then_save(folder, "third");
    struct stat status;
    assert_int_equal(stat("state/heliosfs", &status), 0);
    assert_int_equal(status.st_mode & 0777, 0700);

    struct source *writer = open_for_writing("g");
    assert_refused(restore(folder), EBUSY, "another writer");
    source_close(writer);
    assert_ok(restore(folder));
    assert_label_on_disk("g", "second");
    *strchr(noticed, '\n') = '\0';
    assert_label_on_disk(strchr(noticed, '/'), "third");
    assert_ok(restore(folder));
    assert_label_on_disk("g", "first");
    assert_refused(restore(folder), ENOENT, "nothing to undo");
    state_folder_close(folder);
}

static void a_damaged_or_missing_source_is_restored(void **state)
{
    (void)state;
    create_graph("real", "xnet", 3, "first");
    assert_int_equal(chmod("real", 0604) | symlink("real", "g"), 0);
    struct state_folder *folder = open_folder();
    keep_then_save(folder, "second");
    keep_then_save(folder, "third");
    state_folder_close(folder);
    write_in_place("real", span_of("rubble"));
    folder = open_folder();
    assert_ok(restore(folder));
    assert_label_on_disk("real", "second");
    state_folder_close(folder);
    assert_int_equal(unlink("real"), 0);
    folder = open_folder();
    assert_ok(restore(folder));
    assert_label_on_disk("real", "first");
    struct stat status;
    assert_int_equal(stat("g", &status), 0);
    assert_int_equal(status.st_mode & 0777, 0604);
    state_folder_close(folder);
}

static void a_kept_link_that_was_written_to_does_not_count(void **state)
{
    (void)state;
    create_graph("g", "bxnet", 3, "one");
    create_graph("theirs", "bxnet", 3, "six");
    struct state_folder *folder = open_folder();
    keep_then_save(folder, "two");
    keep_then_save(folder, NULL);
    copy_in_place("theirs", "g");
    assert_refused(restore(folder), EIO, "another program changed the kept copy");
    assert_label_on_disk("g", "six");
    assert_ok(restore(folder));
    assert_label_on_disk("g", "one");
    state_folder_close(folder);
}

static void a_source_with_a_second_name_is_copied(void **state)
{
    (void)state;
    create_graph("g", "bxnet", 3, "one");
    assert_int_equal(link("g", "second"), 0);
    struct state_folder *folder = open_folder();
    keep_then_save(folder, "two");
    write_in_place("second", span_of("rubble"));
    assert_ok(restore(folder));
    assert_label_on_disk("g", "one");
    state_folder_close(folder);
}

/* As an earlier release would have left it. The file is sparse. */
static void plant(const char *part, const char *shelf, time_t age, uint64_t size)
{
    char path[200];
    (void)mkdir("state", 0700);
    (void)mkdir("state/heliosfs", 0700);
    int used = snprintf(path, sizeof path, "state/heliosfs/%s", part);
    (void)mkdir(path, 0700);
    used += snprintf(path + used, sizeof path - used, "/%s", shelf);
    (void)mkdir(path, 0700);
    struct timespec when = {time(NULL) - age, 0};
    (void)snprintf(path + used, sizeof path - used, "/%jd000000000_0_0", (intmax_t)when.tv_sec);
    write_in_place(path, span_of(""));
    assert_int_equal(truncate(path, (off_t)size), 0);
    /* The file, its shelf and its part. */
    for (int level = 0; level < 3; level++, *strrchr(path, '/') = '\0')
        assert_int_equal(utimensat(AT_FDCWD, path, (struct timespec[]){when, when}, 0), 0);
}

static void the_folder_is_bounded_but_spares_the_newest_source(void **state)
{
    (void)state;
    create_graph("g", "bxnet", 3, "one");
    plant("newest", "kept", (STATE_DAYS_MAX + 1) * DAY, STATE_BYTES_MAX + 1);
    plant("old", "kept", (STATE_DAYS_MAX + 2) * DAY, 1);
    plant("old", "rescued", (STATE_DAYS_MAX + 1) * DAY, 1);
    plant("fits", "replaced", DAY, STATE_BYTES_MAX * 2 / 3);
    plant("surplus", "replaced", 2 * DAY, STATE_BYTES_MAX * 2 / 3);
    plant("small", "rescued", 3 * DAY, 1);
    struct state_folder *folder = open_folder();
    struct buffer path = {0};
    assert_ok(state_folder_rescue(folder, "text", span_of("x"), &path, &failure));
    assert_int_equal(count_matches("state/heliosfs/old") + count_matches("state/*/surplus"), 0);
    assert_int_equal(count_matches("state/heliosfs/*/*/*_0_0"), 3);
    assert_int_equal(count_matches("state/heliosfs/newest/kept/*"), 1);
    keep_then_save(folder, "two");
    assert_int_equal(count_matches("state/heliosfs/newest"), 0);
    assert_int_equal(count_matches("state/heliosfs/g-*/kept/*"), 1);
    buffer_free(&path);
    state_folder_close(folder);
}

static void rescued_text_gets_a_safe_name_of_its_own(void **state)
{
    (void)state;
    const char *names[] = {"year", "year", "year", "../up", ".swp", "", "line\nbreak"};
    struct state_folder *folder = open_folder();
    for (size_t i = 0; i < 7; i++) {
        struct buffer path = {0};
        assert_ok(state_folder_rescue(folder, names[i], span_of("19x4\n"), &path, &failure));
        assert_true(file_is(buffer_text(&path), span_of("19x4\n")));
        assert_int_equal(count_matches("state/heliosfs/g-*/rescued/*"), i + 1);
        buffer_free(&path);
    }
    state_folder_close(folder);
}

static void the_hash_in_the_layout_stays(void **state)
{
    (void)state;
    assert_true(path_hash("a") == 0xaf63dc4c8601ec8c);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(each_restore_goes_further_back),
        TEST(a_damaged_or_missing_source_is_restored),
        TEST(a_kept_link_that_was_written_to_does_not_count),
        TEST(a_source_with_a_second_name_is_copied),
        TEST(the_folder_is_bounded_but_spares_the_newest_source),
        TEST(rescued_text_gets_a_safe_name_of_its_own),
        TEST(the_hash_in_the_layout_stays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
