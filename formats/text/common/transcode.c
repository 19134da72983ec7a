#include "formats/text/common/transcode.h"

#include "model/base/encoding.h"
#include "model/base/lines.h"

#include <errno.h>
#include <stdio.h>
#include <strings.h>

static const char *utf16_name(struct span head)
{
    enum encoding encoding = encoding_detect(head);
    return encoding == ENCODING_UTF16_LE || encoding == ENCODING_UTF16_BE ? encoding_name(encoding)
                                                                          : NULL;
}

struct span transcode_head(struct span head, struct buffer *storage)
{
    const char *name = utf16_name(head);
    struct error cut_short;
    /* What comes before a bad or cut character is enough. */
    if (name && !encoding_decode_named(head, name, storage, &head, &cut_short))
        head = buffer_span(storage);
    return span_starts_with(head, UTF8_MARK) ? span_after(head, strlen(UTF8_MARK)) : head;
}

/* Some programs state UTF-16, and then write UTF-8. */
static bool choose_encoding(struct layout *layout, struct span head, struct error *err)
{
    const char *utf16 = utf16_name(head);
    struct span stated = utf16                             ? span_of(utf16)
                         : layout->syntax->stated_encoding ? layout->syntax->stated_encoding(head)
                                                           : span_of("");
    bool unicode = stated.size == 0 || (stated.size > 3 && !strncasecmp(stated.data, "utf", 3));
    layout->ascii_only = !unicode;
    if ((unicode && !utf16) || text_is(stated, "us-ascii") || text_is(stated, "ascii"))
        return true;
    (void)snprintf(layout->encoding, sizeof layout->encoding, "%.*s", (int)stated.size,
                   stated.data);
    return encoding_exists(layout->encoding, err);
}

static bool decode(struct layout *layout, const struct file *file, struct error *err)
{
    struct buffer bytes = {0};
    struct buffer utf8 = {0};
    struct buffer again = {0};
    struct span text;
    bool ok = file_read_range(file, 0, file->size, &bytes, err) &&
              encoding_decode_named(buffer_span(&bytes), layout->encoding, &utf8, &text, err) &&
              encoding_encode_named(text, layout->encoding, &again, err) &&
              (span_equal(buffer_span(&bytes), buffer_span(&again)) ||
               error_set(err, EINVAL, "a save could not keep its bytes in %s; convert it to UTF-8",
                         layout->encoding)) &&
              (layout->text = file_from_bytes(text, file->name, err));
    buffer_free(&again);
    buffer_free(&utf8);
    buffer_free(&bytes);
    return ok;
}

bool transcode_open(struct layout *layout, const struct file *file, struct error *err)
{
    struct buffer head = {0};
    err->line = 0;
    bool ok = file_read_head(file, &head, err) && choose_encoding(layout, buffer_span(&head), err);
    buffer_free(&head);
    if (ok && !layout->encoding[0])
        layout->text = retain(file);
    if (ok && (layout->text || decode(layout, file, err)))
        return true;
    if (err->code == EINVAL) {
        error_prefix(err, "%s:%ju: ", file->name, (uintmax_t)(err->line > 0 ? err->line : 1));
        err->code = EIO;
        err->line = 0;
    }
    return false;
}

bool transcode_write(const struct layout *layout, const struct file *text, struct output *output,
                     struct error *err)
{
    struct buffer utf8 = {0};
    struct buffer bytes = {0};
    bool ok = file_read_range(text, 0, text->size, &utf8, err) &&
              encoding_encode_named(buffer_span(&utf8), layout->encoding, &bytes, err);
    if (ok)
        output_write(output, bytes.data, bytes.size);
    buffer_free(&bytes);
    buffer_free(&utf8);
    return ok;
}
