#include "formats/nexus/probe.h"

#include "formats/io/folder.h"

enum nexus_layout nexus_layout_of(int directory)
{
    struct stat catalog;
    bool engine = folder_has(directory, "properties.store");
    bool spec = folder_has(directory, "props.store") || folder_has(directory, "strings.store") ||
                (fstatat(directory, "catalog.mdb", &catalog, 0) == 0 && S_ISREG(catalog.st_mode));
    if (engine || spec)
        return !spec ? NEXUS_ENGINE : engine ? NEXUS_MIXED : NEXUS_SPEC;
    return folder_has(directory, "nodes.store") ? NEXUS_TOO_OLD : NEXUS_NONE;
}

bool nexus_probe_engine(int directory)
{
    enum nexus_layout layout = nexus_layout_of(directory);
    return layout != NEXUS_NONE && layout != NEXUS_SPEC;
}

bool nexus_probe_spec(int directory)
{
    return nexus_layout_of(directory) == NEXUS_SPEC;
}
