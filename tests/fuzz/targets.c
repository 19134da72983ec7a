#include "tests/fuzz/targets.h"

#include "tests/fuzz/harness.h"

#ifndef FUZZ_NEXUS
#define fuzz_nexus NULL
#define fuzz_nexus_spec NULL
#endif
#ifndef FUZZ_ANNNET
#define fuzz_annnet NULL
#endif

static const struct {
    const char *name;
    target_function *run;
} targets[] = {
    {"bxnet", fuzz_bxnet},   {"xnet", fuzz_xnet},
    {"nexus", fuzz_nexus},   {"nexus-spec", fuzz_nexus_spec},
    {"annnet", fuzz_annnet}, {"parquet", fuzz_parquet},
    {"columns", fuzz_edits}, {"tables", fuzz_edits},
    {"csv", fuzz_csv},       {"query", fuzz_query},
    {"gt", fuzz_file},       {"pajek", fuzz_pajek},
    {"graphml", fuzz_file},  {"gexf", fuzz_file},
    {"gml", fuzz_file},      {"json", fuzz_file},
};

target_function *target_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(targets); i++)
        if (strcmp(targets[i].name, name) == 0)
            return targets[i].run;
    finding("there is no target %s", QUOTE(name, strlen(name)));
}
