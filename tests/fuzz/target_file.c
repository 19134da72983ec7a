/* For .gt and the text formats the input is the file. A compressed one tries its codec too. */
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"
#include "tests/fuzz/trial.h"

void fuzz_file(struct span input)
{
    work_write(SUBJECT, input);
    try_subject(input);
}
