/* Turns the stored file, which may be in another encoding, into UTF-8 text. */
#include "formats/io/codec.h"
#include "formats/xnet/common/layout.h"
#include "formats/xnet/read/reader.h"

#include <errno.h>
#include <stdlib.h>

/* `undecodable` tells bytes that the encoding lacks from a failure to read them. */
static bool convert_to_utf8(struct xnet *xnet, enum encoding encoding, bool *undecodable,
                            struct error *err)
{
    struct buffer bytes = {0};
    struct buffer storage = {0};
    struct span utf8;
    struct file *text = NULL;
    if (file_read_range(xnet->text, 0, xnet->text->size, &bytes, err)) {
        if (encoding_decode(buffer_span(&bytes), encoding, &storage, &utf8, err)) {
            text = file_from_bytes(utf8, xnet->text->name, err);
        } else {
            *undecodable = err->code == EINVAL;
            err->code = *undecodable ? EIO : err->code;
            xnet_blame(xnet, err->line > 0 ? err->line : 1, err);
        }
    }
    buffer_free(&bytes);
    buffer_free(&storage);
    if (!text)
        return false;
    release(xnet->text);
    xnet->text = text;
    xnet->encoding = encoding;
    xnet_quirks_note(&xnet->quirks, QUIRK_BIT(QUIRK_ENCODING), 1);
    return true;
}

/* Undoes the encodings that the start of a file gives away. */
static bool decode(struct xnet *xnet, struct buffer *head, struct error *err)
{
    const struct file *file = xnet->container.file;
    if (!file_read_head(file, head, err))
        return false;
    xnet->text = retain(file);
    enum quirk packed = file->codec == &gzip_codec ? QUIRK_GZIP : QUIRK_OTHER_CODEC;
    if (file->codec)
        xnet_quirks_note(&xnet->quirks, QUIRK_BIT(packed), 1);
    enum encoding encoding = encoding_detect(buffer_span(head));
    return encoding == ENCODING_UTF8 || encoding == ENCODING_WINDOWS_1252 ||
           convert_to_utf8(xnet, encoding, &(bool){false}, err);
}

/*
 * Only the whole file can show that it is Windows-1252. If it is neither that nor UTF-8, its bytes
 * are kept as they are. Mixed files are read that way too, so removing the last UTF-8 text from one
 * does not change how the rest reads.
 */
static bool scan_as_utf8(struct xnet *xnet, struct scan *scan, struct error *err)
{
    if (!xnet_scan(xnet->text, scan, err))
        return false;
    if (!scan->windows_1252)
        return true;
    bool undecodable = false;
    if (!convert_to_utf8(xnet, ENCODING_WINDOWS_1252, &undecodable, err))
        return undecodable;
    free(scan->runs);
    return xnet_scan(xnet->text, scan, err);
}

bool xnet_decode_and_scan(struct xnet *xnet, struct scan *scan, struct error *err)
{
    struct buffer head = {0};
    bool ok = decode(xnet, &head, err) && scan_as_utf8(xnet, scan, err);
    buffer_free(&head);
    return ok;
}
