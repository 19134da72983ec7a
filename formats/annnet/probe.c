#include "formats/annnet/probe.h"

#include "formats/io/folder.h"
#include "formats/io/gzip.h"

#define TAR_MAGIC "ustar"
#define TAR_MAGIC_OFFSET 257
#define ZIP_NAME_OFFSET 30

/* Excel's and LibreOffice's files are zip archives too, and start with one of these members. */
static bool is_spreadsheet(struct span zip)
{
    static const char *const members[] = {"[Content_Types].xml", "_rels/", "docProps/", "xl/",
                                          "mimetype"};
    for (size_t i = 0; zip.size > ZIP_NAME_OFFSET && i < COUNT_OF(members); i++) {
        if (span_starts_with(span_after(zip, ZIP_NAME_OFFSET), members[i]))
            return true;
    }
    return false;
}

bool an_probe(struct span head)
{
    char start[TAR_MAGIC_OFFSET + sizeof TAR_MAGIC - 1];
    return (span_starts_with(head, "PK\x03\x04") && !is_spreadsheet(head)) ||
           (gzip_peek(head, start, sizeof start) == sizeof start &&
            memcmp(start + TAR_MAGIC_OFFSET, TAR_MAGIC, strlen(TAR_MAGIC)) == 0);
}

bool an_probe_directory(int directory)
{
    return folder_has(directory, "manifest.json") &&
           (folder_has(directory, "structure") || folder_has(directory, "tables"));
}
