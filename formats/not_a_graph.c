#include "formats/not_a_graph.h"

#include "model/base/encoding.h"
#include "model/base/lines.h"

#include <errno.h>
#include <strings.h>

#define MAGIC(text)                                                                                \
    {                                                                                              \
        text, sizeof(text) - 1                                                                     \
    }

#define CONVERT "save it as GraphML, or as a CSV edge list"
#define AS_FILE "check that it is whole, and name it as the source, as it is not read from a pipe"
#define AS_UTF8 "check that it is whole, and save it as UTF-8"
#define OF_XML "the XML that it opens is GraphML and GEXF, so export the graph as one of those"
#define OF_JSON                                                                                    \
    "the JSON that it opens is one object with \"nodes\", and \"edges\" or \"links\", so export "  \
    "the graph in that form"
#define UNPACK "unpack it first"
#define DOWNLOAD "download the raw file instead"
#define CHECK_NAME "check the file's name"

static const struct signature {
    struct span magic; /* in either case */
    const char *what;
    const char *advice;
} signatures[] = {
    {MAGIC("version https://git-lfs"), "a Git LFS pointer", "run `git lfs pull`"},
    {MAGIC("/annex/objects/"), "a git-annex pointer", "run `git annex get`"},
    {MAGIC("\x00\x05\x16\x07"), "a macOS ._ metadata file (AppleDouble)",
     "use the file whose name lacks the ._"},
    {MAGIC("<!doctype html"), "an HTML page", DOWNLOAD},
    {MAGIC("<html"), "an HTML page", DOWNLOAD},
    {MAGIC("<graphml"), "GraphML", AS_FILE},
    {MAGIC("<gexf"), "GEXF", AS_FILE},
    {MAGIC("<?xml"), "XML", OF_XML},
    {MAGIC("{"), "JSON", OF_JSON},
    {MAGIC("*vertices"), "a Pajek file", "name it as the source"},
    {MAGIC("graph ["), "GML", AS_FILE},
    {MAGIC("\xe2\x9b\xbe gt"), "a graph-tool file", AS_FILE},
    {MAGIC("digraph "), "Graphviz DOT", CONVERT},
    {MAGIC("PAR1\x15"), "a Parquet table",
     "put it in a folder as edges.parquet, and name the folder"},
    {MAGIC("\x1f\x8b"), "gzip data", UNPACK},
    {MAGIC("PK\x03\x04"), "a spreadsheet", "save the sheet as CSV"},
    {MAGIC("\xd0\xcf\x11\xe0"), "an old Excel file", "save the sheet as CSV"},
    {MAGIC("BZh"), "bzip2 data", UNPACK},
    {MAGIC("\xfd\x37zXZ"), "xz data", UNPACK},
    {MAGIC("\x28\xb5\x2f\xfd"), "zstd data", UNPACK},
    {MAGIC("\xff\xfe"), "UTF-16 text", AS_UTF8},
    {MAGIC("\xfe\xff"), "UTF-16 text", AS_UTF8},
    {MAGIC("\x89PNG"), "a PNG image", CHECK_NAME},
    {MAGIC("%PDF"), "a PDF document", CHECK_NAME},
    {MAGIC("\177ELF"), "a program", CHECK_NAME},
    {MAGIC("\0\0\0\0\0\0\0\0"), "zeros at its start, as after an unfinished copy", "copy it again"},
};

static const struct signature *signature_of(struct span head)
{
    while (head.size > 0 && head.data[0] != '\0' && strchr(" \t\r\n", head.data[0]))
        head = span_after(head, 1);
    for (size_t i = 0; i < COUNT_OF(signatures); i++) {
        struct span magic = signatures[i].magic;
        size_t at = 0; /* one byte at a time, because a magic number may hold NULs */
        while (at < magic.size && at < head.size &&
               !strncasecmp(head.data + at, magic.data + at, 1))
            at++;
        if (at == magic.size)
            return &signatures[i];
    }
    return NULL;
}

bool not_a_graph_check_table(struct span head, const char *name, struct error *err)
{
    const struct signature *known = signature_of(head);
    if (known && (strcmp(known->advice, OF_XML) == 0 || strcmp(known->advice, OF_JSON) == 0))
        return error_set(err, EINVAL,
                         "%s: byte 0: this is %s, not a table; if it is a graph, " AS_FILE, name,
                         known->what);
    return !known || strcmp(known->advice, AS_UTF8) == 0 ||
           error_set(err, EINVAL, "%s: byte 0: this is %s, not a table; %s", name, known->what,
                     known->advice);
}

bool not_a_graph_is_binary(struct span head)
{
    enum encoding encoding = encoding_detect(head);
    return text_has(head, '\0') && encoding != ENCODING_UTF16_LE && encoding != ENCODING_UTF16_BE;
}

bool not_a_graph_refuse(struct span head, const char *name, const char *openable, struct error *err)
{
    if (head.size == 0)
        return error_set(err, EIO,
                         "%s: byte 0: the file is empty; `heliosfs create` makes an empty graph",
                         name);
    const struct signature *known = signature_of(head);
    if (known)
        return error_set(err, EIO,
                         "%s: byte 0: this is %s, not a graph that heliosfs opens (%s); %s", name,
                         known->what, openable, known->advice);
    struct span rest = head;
    return error_set(
        err, EIO,
        "%s: byte %zu: this is not a graph that heliosfs opens (%s), it starts with %s "
        "and has a NUL byte here, as binary data does; if it was a graph, get a whole copy",
        name, text_cut(&rest, '\0').size, openable,
        QUOTE(head.data, head.size < 32 ? head.size : 32));
}
