#include "model/picture/child.h"
#include "tests/model/unit.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#define AMPLE ((struct child_limits){.seconds = 600, .output = 1 << 24})

static struct buffer output;
static struct error err;

static bool shell(const char *script, struct span input, struct child_limits limits)
{
    buffer_free(&output);
    bool ok = child_run((const char *[]){"sh", "-c", script, NULL}, input, &output, limits, &err);
    assert_int_equal(waitpid(-1, NULL, WNOHANG), -1);
    return ok;
}

static struct span large_input(void)
{
    static char bytes[1 << 20];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (char)hash_mix(i);
    return (struct span){bytes, sizeof bytes};
}

TEST(passes_more_than_a_pipe_holds)
{
    assert_true(shell("tee /dev/stderr", large_input(), AMPLE));
    assert_true(span_equal(buffer_span(&output), large_input()));
}

TEST(survives_a_child_that_reads_nothing)
{
    assert_false(shell("exec <&-; echo sorry >&2; exit 3", large_input(), AMPLE));
    assert_int_equal(err.code, EIO);
    assert_mentions(&err, "status 3");
    assert_mentions(&err, "sorry");
}

TEST(hands_down_no_descriptor)
{
    int descriptor = fcntl(STDERR_FILENO, F_DUPFD, 77);
    assert_int_equal(descriptor, 77);
    assert_true(shell("test -e /proc/self/fd/2 && ! test -e /proc/self/fd/77", BYTES(""), AMPLE));
    close(descriptor);
}

TEST(hands_down_no_signal_settings)
{
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGUSR1);
    assert_int_equal(sigprocmask(SIG_BLOCK, &blocked, NULL), 0);
    assert_true(signal(SIGUSR1, SIG_IGN) != SIG_ERR);
    assert_false(shell("kill -USR1 $$", BYTES(""), AMPLE));
    assert_mentions(&err, "ended by signal");
}

TEST(ends_a_child_that_takes_too_long)
{
    static const char *const scripts[] = {"exec sleep 999", "exec sleep 999 >&- 2>&-"};
    for (size_t i = 0; i < COUNT_OF(scripts); i++) {
        assert_false(shell(scripts[i], large_input(), (struct child_limits){0.1, 100}));
        assert_int_equal(err.code, ETIMEDOUT);
    }
}

TEST(ends_a_child_that_writes_too_much)
{
    assert_false(shell("exec yes", BYTES(""), AMPLE));
    assert_mentions(&err, "wrote over");
}

TEST(knows_a_missing_program)
{
    assert_false(
        child_run((const char *[]){"no such program", NULL}, BYTES(""), &output, AMPLE, &err));
    assert_int_equal(err.code, ENOENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(passes_more_than_a_pipe_holds),
        cmocka_unit_test(survives_a_child_that_reads_nothing),
        cmocka_unit_test(hands_down_no_descriptor),
        cmocka_unit_test(hands_down_no_signal_settings),
        cmocka_unit_test(ends_a_child_that_takes_too_long),
        cmocka_unit_test(ends_a_child_that_writes_too_much),
        cmocka_unit_test(knows_a_missing_program),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
