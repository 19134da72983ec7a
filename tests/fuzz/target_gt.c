/* graph-tool's .gt. The input is the file, so one that is compressed also tries that codec. */
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"
#include "tests/fuzz/trial.h"

void fuzz_gt(struct span input)
{
    work_write(SUBJECT, input);
    try_subject(input);
}
