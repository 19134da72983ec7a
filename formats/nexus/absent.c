/* Replaces both layouts in a build without Nexus, so that a directory is still recognised. */
#include "formats/directory_format.h"
#include "formats/nexus/probe.h"

const struct format nexus_format = {
    .name = "nexus",
    .switched_off = "nexus",
    .directory = &(const struct directory_format){.probe = nexus_probe_engine},
};

const struct format nexus_spec_format = {
    .name = "nexus-spec",
    .switched_off = "nexus",
    .directory = &(const struct directory_format){.probe = nexus_probe_spec},
};
