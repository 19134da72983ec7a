/* Each allocation and system call of a save fails in turn, or is where the process dies. */
#include "model/base/cache.h"
#include "tests/formats/faults.h"
#include "tests/formats/fixture.h"

#include "formats/registry.h"

#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <sys/xattr.h>
#include <unistd.h>

/* Three blocks, and enough bytes for the kernel to copy some. */
#define NODES 9000
#define OLD "old"
#define NEW "a new and longer label"
#define FEWEST_CALLS 20

static const char *const formats[] = {"zxnet", "bxnet", "xnet", "xnet-legacy"};

struct trial {
    struct buffer old;
    struct buffer new;
    struct source *source;
    struct graph *edited;
};

static void prepare(struct trial *trial, const char *format)
{
    *trial = (struct trial){0};
    create_graph("g", format, NODES, OLD);
    trial->old = read_file("g");
    struct source *source = open_for_writing("g");
    assert_ok(save_label(source, NEW));
    source_close(source);
    assert_label_on_disk("g", NEW);
    trial->new = read_file("g");
}

static void finish(struct trial *trial)
{
    buffer_free(&trial->old);
    buffer_free(&trial->new);
    assert_int_equal(unlink("g"), 0);
}

static void begin_round(struct trial *trial)
{
    write_in_place("g", buffer_span(&trial->old));
    assert_int_equal(chmod("g", 0640), 0);
    /* Where this user and filesystem allow them, these give the save more calls to make. */
    (void)!chown("g", 1, 1);
    (void)setxattr("g", "user.note", "x", 1, 0);
    trial->source = open_for_writing("g");
    trial->edited = relabelled(source_container(trial->source)->graph, NEW);
    cache_set_limit(0);
    cache_set_limit(CACHE_DEFAULT_LIMIT);
}

static void end_round(struct trial *trial)
{
    release(trial->edited);
    source_close(trial->source);
}

static bool save(const struct trial *trial)
{
    return source_save(trial->source, source_container(trial->source), trial->edited, &failure);
}

static void assert_outcome(const struct trial *trial, bool saved, const char *call)
{
    if (!file_is("g", buffer_span(saved ? &trial->new : &trial->old)))
        fail_msg("%s failed and the save said %d, but the source disagrees", call, saved);
    struct stat status;
    assert_int_equal(stat("g", &status), 0);
    assert_int_equal(status.st_mode & 0777, 0640);
}

/* Returns whether the save got as far as the fault. */
static bool fail_once(struct trial *trial, struct faults faults)
{
    begin_round(trial);
    failure = (struct error){0};
    faults_start(faults);
    bool saved = save(trial);
    const char *call = faults_stop();
    assert_true(saved || (call && failure.code != 0 && failure.message[0]));
    if (!saved && strstr(failure.message, "the new file is in place")) {
        assert_true(faults.plain_filesystem || faults.and_later);
        assert_outcome(trial, true, call);
        assert_true(source_changed(trial->source));
    } else {
        assert_outcome(trial, saved, call);
        assert_true(faults.and_later || count_entries(".") == 1);
        assert_true(is_locked("g"));
        assert_false(source_changed(trial->source));
        assert_true(has_first_label(source_container(trial->source)->graph, saved ? NEW : OLD));
        if (!saved) {
            assert_ok(save(trial));
            assert_outcome(trial, true, call);
        }
    }
    end_round(trial);
    source_close(open_for_writing("g"));
    assert_int_equal(count_entries("."), 1);
    return call != NULL;
}

static void die(void)
{
    raise(SIGKILL);
}

static bool die_once(struct trial *trial, struct faults faults)
{
    begin_round(trial);
    pid_t child = fork();
    if (child == 0) {
        faults_start(faults);
        _exit(save(trial) ? 0 : 1);
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(status == 0 || (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL));
    assert_true(file_is("g", buffer_span(&trial->new)) ||
                (status != 0 && file_is("g", buffer_span(&trial->old))));
    end_round(trial);
    source_close(open_for_writing("g"));
    assert_int_equal(count_entries("."), 1);
    return status != 0;
}

static void at_every_call(const char *format, bool round(struct trial *, struct faults),
                          struct faults faults)
{
    struct trial trial;
    prepare(&trial, format);
    for (faults.nth = 1; round(&trial, faults); faults.nth++)
        continue;
    print_message("%s: %ld calls\n", format, faults.nth - 1);
    assert_true(faults.nth > FEWEST_CALLS);
    finish(&trial);
}

static void one_call_fails(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        at_every_call(formats[i], fail_once, (struct faults){0});
}

static void one_call_fails_on_a_plain_filesystem(void **state)
{
    (void)state;
    at_every_call("bxnet", fail_once, (struct faults){.plain_filesystem = true});
}

static void all_calls_fail_from_some_point(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        at_every_call(formats[i], fail_once, (struct faults){.and_later = true});
}

static void the_process_dies(void **state)
{
    (void)state;
    at_every_call("bxnet", die_once, (struct faults){.instead = die});
    at_every_call("bxnet", die_once, (struct faults){.instead = die, .plain_filesystem = true});
}

static void create_with_faults(const struct format *format, const struct graph *graph)
{
    for (long nth = 1;; nth++) {
        faults_start((struct faults){.nth = nth});
        bool created = source_create("new", format, graph, &failure);
        const char *call = faults_stop();
        assert_int_equal(count_entries("."), created ? 2 : 1);
        if (created) {
            assert_label_on_disk("new", OLD);
            assert_int_equal(unlink("new"), 0);
        }
        if (!call) {
            assert_ok(created);
            return;
        }
    }
}

/* Nothing can be copied here, so this fails the encoding of every part. */
static void one_call_of_a_new_file_fails(void **state)
{
    (void)state;
    create_graph("g", "bxnet", 10, OLD);
    struct source *source = open_for_writing("g");
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        create_with_faults(format_for_new(formats[i], "", format_can_create, &failure),
                           source_container(source)->graph);
    source_close(source);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(one_call_fails),
        TEST(one_call_fails_on_a_plain_filesystem),
        TEST(all_calls_fail_from_some_point),
        TEST(the_process_dies),
        TEST(one_call_of_a_new_file_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
