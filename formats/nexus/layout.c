#include "formats/nexus/layout.h"

#include <errno.h>

#define ENCRYPTED_MAGIC "PCXN"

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

bool nexus_refuse_encrypted(const char *name, struct error *err)
{
    return error_set(err, ENOTSUP,
                     "%s: it is encrypted; have the server export the graph into a directory "
                     "without encryption",
                     name);
}

bool nexus_check_unencrypted(const struct store *store, struct error *err)
{
    unsigned char head[16];
    if (!store_read(store, 0, head, sizeof head, err))
        return false;
    bool encrypted = memcmp(head, ENCRYPTED_MAGIC, 4) == 0 && head[4] >= 1 && head[4] <= 10 &&
                     head[5] == 0 && bytes_are_zero(head + 10, 6);
    return !encrypted || nexus_refuse_encrypted(store_name(store), err);
}
