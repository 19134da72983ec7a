/* Both dialects of XNET. An input that starts with "Z" stands for the rest of it, gzipped. */
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"
#include "tests/fuzz/trial.h"

#include <libdeflate.h>

static void write_gzipped(struct span text)
{
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(1);
    REQUIRE(compressor);
    struct buffer packed = {0};
    size_t bound = libdeflate_gzip_compress_bound(compressor, text.size);
    char *room = buffer_room(&packed, bound);
    REQUIRE(room);
    packed.size = libdeflate_gzip_compress(compressor, text.data, text.size, room, bound);
    work_write(SUBJECT, buffer_span(&packed));
    buffer_free(&packed);
    libdeflate_free_compressor(compressor);
}

void fuzz_xnet(struct span input)
{
    if (span_starts_with(input, "Z"))
        write_gzipped(span_after(input, 1));
    else
        work_write(SUBJECT, input);
    try_subject(input);
}
