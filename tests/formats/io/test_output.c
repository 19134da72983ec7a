#include "tests/formats/faults.h"
#include "tests/formats/fixture.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#define INPUT_SIZE ((size_t)1 << 20)

static size_t next_random(uint64_t *seed, size_t below)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(*seed >> 33) % below;
}

static struct file *make_input(struct buffer *bytes)
{
    uint64_t seed = 1;
    while (bytes->size < INPUT_SIZE)
        buffer_add_char(bytes, (char)next_random(&seed, 256));
    write_in_place("input", buffer_span(bytes));
    struct file *file = file_adopt(open("input", O_RDONLY), "input", &failure);
    assert_ok(file);
    return file;
}

static struct output *make_output(void)
{
    struct output *output =
        output_new(open("output", O_RDWR | O_CREAT | O_TRUNC, 0600), "output", &failure);
    assert_ok(output);
    output_write_back_early(output);
    return output;
}

static void mix_writes_and_copies(uint64_t seed, struct faults faults)
{
    static const size_t limits[] = {2, 100, 70000, 400000};
    struct buffer input = {0};
    struct buffer expected = {0};
    struct file *from = make_input(&input);
    struct output *output = make_output();
    faults_start(faults);
    for (size_t step = 0, offset = 0; step < 100; step++) {
        size_t size = next_random(&seed, limits[next_random(&seed, 4)]);
        if (offset + size > INPUT_SIZE || next_random(&seed, 2))
            offset = next_random(&seed, INPUT_SIZE - size);
        if (next_random(&seed, 3))
            output_copy(output, from, offset, size);
        else
            output_write(output, input.data + offset, size);
        buffer_add(&expected, input.data + offset, size);
        offset += size;
        assert_int_equal(output_size(output), expected.size);
    }
    struct file *file = output_finish(output, &failure);
    faults_stop();
    assert_ok(file);
    assert_true(file_is("output", buffer_span(&expected)));
    assert_ok(file_holds(file, 0, expected.size, &failure) && file_unchanged(file, &failure));
    release(file);
    release(from);
    output_free(output);
    buffer_free(&expected);
    buffer_free(&input);
}

static void writes_and_copies_land_in_order(void **state)
{
    (void)state;
    mix_writes_and_copies(1, (struct faults){0});
    mix_writes_and_copies(2, (struct faults){.plain_filesystem = true});
    mix_writes_and_copies(3, (struct faults){.short_transfers = true});
    mix_writes_and_copies(4, (struct faults){.nth = 3, .only = "copy_file_range"});
}

static void a_range_past_the_end_is_damage(void **state)
{
    (void)state;
    struct file *file = file_from_bytes(span_of("abc"), "memory", &failure);
    char out[4] = "";
    assert_ok(file_read(file, 1, out, 2, &failure));
    assert_string_equal(out, "bc");
    assert_refused(file_read(file, 2, out, 2, &failure), EIO, "memory: byte 3");
    assert_refused(file_read(file, UINT64_MAX, out, 2, &failure), EIO, "cut short");
    struct output *output = output_in_memory("copy", &failure);
    output_copy(output, file, 2, 2);
    output_write(output, "more", 4);
    assert_refused(output_finish(output, &failure), EIO, "cut short");
    output_free(output);
    release(file);
}

static void a_file_that_shrinks_is_stale(void **state)
{
    (void)state;
    struct buffer input = {0};
    struct file *from = make_input(&input);
    struct output *output = make_output();
    output_copy(output, from, 0, INPUT_SIZE);
    assert_int_equal(truncate("input", 100), 0);
    assert_refused(output_finish(output, &failure), ESTALE, "another program");
    assert_refused(file_read(from, 0, input.data, 10, &failure), ESTALE, "another program");
    assert_refused(file_read(from, 200, input.data, 10, &failure), ESTALE, "another program");
    output_free(output);
    release(from);
    buffer_free(&input);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(writes_and_copies_land_in_order),
        TEST(a_range_past_the_end_is_damage),
        TEST(a_file_that_shrinks_is_stale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
