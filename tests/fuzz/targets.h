/* The fuzz targets. Each takes any bytes, and aborts on a finding. */
#ifndef TESTS_FUZZ_TARGETS_H
#define TESTS_FUZZ_TARGETS_H

#include "model/base/buffer.h"

typedef void target_function(struct span input);

target_function fuzz_bxnet;
target_function fuzz_xnet;
target_function fuzz_file;
target_function fuzz_nexus;
target_function fuzz_nexus_spec;
target_function fuzz_annnet;
target_function fuzz_parquet;
target_function fuzz_edits;
target_function fuzz_csv;
target_function fuzz_pajek;
target_function fuzz_query;

/* NULL if its format is switched off in this build. An unknown name is a finding. */
target_function *target_named(const char *name);

#endif
