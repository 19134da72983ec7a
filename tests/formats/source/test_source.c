#include "formats/registry.h"
#include "tests/formats/faults.h"
#include "tests/formats/fixture.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static struct source *two_graphs(void)
{
    create_graph("g", "bxnet", 3, "old");
    create_graph("theirs", "bxnet", 3, "new");
    return open_for_writing("g");
}

static void overwrite(void)
{
    copy_in_place("theirs", "g");
}

static void overwrite_keeping_mtime(void)
{
    struct stat before;
    struct stat after;
    assert_int_equal(stat("g", &before), 0);
    do {
        overwrite();
        assert_int_equal(
            utimensat(AT_FDCWD, "g", (struct timespec[]){before.st_atim, before.st_mtim}, 0), 0);
        assert_int_equal(stat("g", &after), 0);
    } while (time_equal(before.st_ctim, after.st_ctim));
}

static void replace(void)
{
    copy_in_place("theirs", "temporary");
    assert_int_equal(rename("temporary", "g"), 0);
}

static void assert_theirs_stands_and_reloads(struct source *source)
{
    assert_label_on_disk("g", "new");
    assert_int_equal(count_entries("."), 2);
    assert_true(source_changed(source));
    assert_ok(source_reload(source, NULL, &failure));
    assert_false(source_changed(source));
    assert_true(has_first_label(source_container(source)->graph, "new"));
    assert_true(is_locked("g"));
    assert_ok(save_label(source, "old"));
}

static void a_change_by_another_program_is_never_overwritten(void **state)
{
    (void)state;
    void (*changes[])(void) = {overwrite, overwrite_keeping_mtime, replace};
    struct source *source = two_graphs();
    for (size_t i = 0; i < 3; i++) {
        struct graph *graph = relabelled(source_container(source)->graph, "ours");
        changes[i]();
        assert_refused(source_save(source, source_container(source), graph, &failure), ESTALE,
                       "another program");
        release(graph);
        assert_theirs_stands_and_reloads(source);
    }
    source_close(source);
}

static void nor_is_one_at_the_last_moment(void **state)
{
    (void)state;
    const char *moments[] = {"fsync", "renameat2"};
    struct source *source = two_graphs();
    for (size_t i = 0; i < 4; i++) {
        faults_start((struct faults){
            .nth = 1, .only = moments[i / 2], .instead = i % 2 ? replace : overwrite});
        bool saved = save_label(source, "ours");
        assert_non_null(faults_stop());
        assert_refused(saved, ESTALE, "another program");
        assert_theirs_stands_and_reloads(source);
    }
    source_close(source);
}

static void chmod_and_links_are_no_change(void **state)
{
    (void)state;
    struct source *source = two_graphs();
    assert_int_equal(chmod("g", 0600), 0);
    assert_false(source_changed(source));
    assert_int_equal(link("g", "second"), 0);
    assert_false(source_changed(source));
    assert_int_equal(chmod("g", 0400), 0);
    assert_refused(save_label(source, "ours"), EACCES, "no write permission");
    source_close(source);
}

static void a_failed_reload_changes_nothing(void **state)
{
    (void)state;
    struct source *source = two_graphs();
    assert_int_equal(unlink("g"), 0);
    assert_refused(save_label(source, "ours"), ESTALE, "removed");
    assert_refused(source_reload(source, NULL, &failure), ENOENT, "No such file");
    write_in_place("g", span_of("half a file"));
    for (int i = 0; i < 2; i++)
        assert_refused(source_reload(source, NULL, &failure), EIO,
                       "not a graph that heliosfs opens (zxnet, bxnet, ");
    assert_true(has_first_label(source_container(source)->graph, "old"));
    overwrite();
    assert_theirs_stands_and_reloads(source);
    source_close(source);
}

static void the_lock_moves_to_each_new_file(void **state)
{
    (void)state;
    struct source *source = two_graphs();
    assert_int_equal(link("g", "first"), 0);
    struct container *first = retain(source_container(source));
    assert_true(is_locked("first"));
    assert_ok(save_label(source, "ours"));
    assert_true(is_locked("g"));
    assert_false(is_locked("first"));
    assert_true(has_first_label(first->graph, "old"));
    assert_refused(source_open("g", SOURCE_WRITE_IF_ABLE, NULL, &failure), EBUSY, "another writer");
    assert_label_on_disk("g", "ours");
    struct container *last = retain(source_container(source));
    source_close(source);
    assert_false(is_locked("g"));
    release(last);
    release(first);
}

static void the_lock_survives_fork(void **state)
{
    (void)state;
    struct source *source = two_graphs();
    int gate[2];
    assert_int_equal(pipe(gate), 0);
    pid_t child = fork();
    if (child == 0) {
        close(gate[1]);
        _exit((int)read(gate[0], &(char){0}, 1));
    }
    source_close(source);
    bool locked = is_locked("g");
    close(gate[0]);
    close(gate[1]);
    assert_int_equal(waitpid(child, NULL, 0), child);
    assert_true(locked);
    assert_false(is_locked("g"));
}

static void opening_says_what_stands_in_the_way(void **state)
{
    (void)state;
    create_graph("g", "xnet", 3, "old");
    assert_int_equal(link("g", "second"), 0);
    write_in_place(".g.heliosfs-save", span_of("half"));
    assert_label_on_disk("g", "old");
    assert_int_equal(count_entries("."), 3);
    source_close(open_for_writing("g"));
    assert_int_equal(count_entries("."), 2);
    assert_contains(noticed, "leftover");
    assert_contains(noticed, "hard links");

    assert_int_equal(chmod("g", 0444), 0);
    assert_refused(source_open("g", SOURCE_WRITE, NULL, &failure), EACCES, "no write permission");
    struct source *source = source_open("g", SOURCE_WRITE_IF_ABLE, &collect_notices, &failure);
    assert_ok(source);
    assert_false(source_writable(source) || is_locked("g"));
    assert_contains(noticed, "read-only");
    assert_refused(save_label(source, "ours"), EROFS, "read-only");
    source_close(source);
}

static void the_longest_name_can_be_saved(void **state)
{
    (void)state;
    char name[NAME_MAX + 1] = "";
    memset(name, 'n', NAME_MAX);
    create_graph(name, "zxnet", 3, "old");
    struct source *source = open_for_writing(name);
    assert_ok(save_label(source, "ours"));
    source_close(source);
    assert_label_on_disk(name, "ours");
}

static void creating_replaces_nothing(void **state)
{
    (void)state;
    struct source *source = two_graphs();
    const struct container *container = source_container(source);
    for (int plain = 0; plain < 2; plain++) {
        assert_int_equal(unlink("g"), 0);
        faults_start((struct faults){
            .nth = 1, .only = "fsync", .instead = replace, .plain_filesystem = plain});
        bool created = source_create("g", container->format, container->graph, &failure);
        faults_stop();
        assert_refused(created, EEXIST, "exists");
        assert_label_on_disk("g", "new");
        assert_int_equal(count_entries("."), 2);
    }
    source_close(source);
}

static void restoring_needs_a_reload(void **state)
{
    (void)state;
    struct source *source = two_graphs();
    struct source *theirs = source_open("theirs", SOURCE_READ, NULL, &failure);
    assert_ok(source_restore(source, source_file(theirs), &failure));
    source_close(theirs);
    assert_refused(save_label(source, "ours"), ESTALE, "changed");
    assert_theirs_stands_and_reloads(source);
    source_close(source);
}

static void drafts_leave_the_source_alone(void **state)
{
    (void)state;
    struct source *source = two_graphs();
    const struct container *basis = source_container(source);
    struct graph *graph = relabelled(basis->graph, "draft");
    struct container *draft = source_preview(source, basis, graph, &failure);
    assert_ok(draft);
    size_t index = 0;
    while (!draft->chunks[index].writable)
        index++;
    assert_null(source_preview_chunk(source, draft, index, span_of("nonsense"), &failure));
    assert_int_equal(failure.code, EINVAL);
    assert_label_on_disk("g", "old");
    assert_int_equal(count_entries("."), 2);
    assert_ok(source_save(source, draft, graph, &failure));
    assert_label_on_disk("g", "draft");
    release(draft);
    release(graph);
    source_close(source);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_change_by_another_program_is_never_overwritten),
        TEST(nor_is_one_at_the_last_moment),
        TEST(chmod_and_links_are_no_change),
        TEST(a_failed_reload_changes_nothing),
        TEST(the_lock_moves_to_each_new_file),
        TEST(the_lock_survives_fork),
        TEST(opening_says_what_stands_in_the_way),
        TEST(the_longest_name_can_be_saved),
        TEST(creating_replaces_nothing),
        TEST(restoring_needs_a_reload),
        TEST(drafts_leave_the_source_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
