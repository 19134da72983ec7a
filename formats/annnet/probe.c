#include "formats/annnet/probe.h"

#include "formats/folder.h"
#include "formats/gzip_head.h"

#define TAR_MAGIC "ustar"
#define TAR_MAGIC_OFFSET 257

bool an_probe(struct span head)
{
    char start[TAR_MAGIC_OFFSET + sizeof TAR_MAGIC - 1];
    return span_starts_with(head, "PK\x03\x04") ||
           (gzip_head_inflate(head, start, sizeof start) == sizeof start &&
            memcmp(start + TAR_MAGIC_OFFSET, TAR_MAGIC, strlen(TAR_MAGIC)) == 0);
}

bool an_probe_directory(int directory)
{
    return folder_has(directory, "manifest.json") &&
           (folder_has(directory, "structure") || folder_has(directory, "tables"));
}
