#include "formats/nexus/encryption.h"

#include <errno.h>

#define ENCRYPTED_MAGIC "PCXN"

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
