/* Replaces annnet.c in a build without annnet, so that a store is still recognised. */
#include "formats/annnet/annnet.h"

#include "formats/annnet/probe.h"
#include "formats/directory_format.h"

const struct format annnet_format = {
    .name = "annnet",
    .extensions = {".annnet"},
    .switched_off = "annnet",
    .directory = &(const struct directory_format){.probe = an_probe_directory},
    .probe = an_probe,
};
