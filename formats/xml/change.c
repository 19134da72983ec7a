#include "formats/export/export.h"
#include "formats/xml/xml.h"
#include "model/base/encoding.h"
#include "model/base/lines.h"

#include <errno.h>

#define CDATA_START "<![CDATA["
#define CDATA_END "]]>"

/* XML 1.0 has no way to write these, not even as a character reference. */
static bool is_forbidden(struct span rest)
{
    unsigned char byte = (unsigned char)rest.data[0];
    if (byte < ' ')
        return byte != '\t' && byte != '\n' && byte != '\r';
    return byte == 0xef &&
           (span_starts_with(rest, "\xef\xbf\xbe") || span_starts_with(rest, "\xef\xbf\xbf"));
}

bool xml_allow_text(struct type type, struct span text, struct error *err)
{
    for (size_t at = 0; at < text.size; at++) {
        if (is_forbidden(span_after(text, at)))
            return error_set(err, EINVAL,
                             "%s has a character that XML forbids; JSON and Parquet can store it",
                             QUOTE(text.data, text.size));
    }
    return export_allow_utf8(type, text, err);
}

/* Those of `plain` stay as they are. A parser would turn bare line ends and tabs into spaces. */
static void add_escaped(struct buffer *out, struct span text, const char *plain, bool ascii_only)
{
    static const char *const references['>' + 1] = {
        ['\t'] = "&#9;", ['\n'] = "&#10;",  ['\r'] = "&#13;", ['"'] = "&quot;",
        ['&'] = "&amp;", ['\''] = "&apos;", ['<'] = "&lt;",   ['>'] = "&gt;",
    };
    size_t start = 0;
    for (size_t at = 0; at < text.size; at++) {
        unsigned char byte = (unsigned char)text.data[at];
        size_t length =
            ascii_only && byte > 0x7f ? utf8_sequence(text.data + at, text.size - at) : 0;
        if (length == 0 && (byte > '>' || !references[byte] || strchr(plain, byte)))
            continue;
        buffer_add(out, text.data + start, at - start);
        if (length > 0)
            buffer_printf(out, "&#%u;", utf8_code_point(text.data + at, length));
        else
            buffer_add_text(out, references[byte]);
        at += length > 0 ? length - 1 : 0;
        start = at + 1;
    }
    if (start < text.size)
        buffer_add(out, text.data + start, text.size - start);
}

void xml_add_escaped(struct buffer *out, struct span text)
{
    add_escaped(out, text, "'", false);
}

static struct span prefixed(struct edits *edits, uint32_t parent, const char *name)
{
    struct span around = edits_name(edits, parent);
    edits->scratch.size = 0;
    buffer_add(&edits->scratch, around.data, around.size - xml_local_name(around).size);
    buffer_add_text(&edits->scratch, name);
    return buffer_span(&edits->scratch);
}

uint32_t xml_kept_child(struct edits *edits, uint32_t parent, const char *name)
{
    return edits_child(edits, parent, PART_GROUP, prefixed(edits, parent, name));
}

uint32_t xml_add(struct edits *edits, uint32_t parent, uint32_t after, const char *name)
{
    return edits_add(edits, parent, after, PART_GROUP, prefixed(edits, parent, name));
}

uint32_t xml_last_of(const struct edits *edits, uint32_t parent, const char *const *names)
{
    uint32_t last = NO_PART;
    FOR_CHILDREN (child, &edits->now, parent) {
        if (part_at(&edits->now, child)->form != PART_GROUP)
            continue;
        struct span name = xml_local_name(edits_name(edits, child));
        for (const char *const *wanted = names; *wanted; wanted++)
            last = span_equal(name, span_of(*wanted)) ? child : last;
    }
    return last;
}

static bool reads_as(const struct edits *edits, uint32_t part, struct span text)
{
    return part < edits->old_count && !edit_of(edits, part)->has_value &&
           span_equal(part_text(&edits->now, part), text);
}

void xml_set_attribute(struct edits *edits, uint32_t element, struct span name, struct span text)
{
    uint32_t attribute = edits_child(edits, element, PART_ATTRIBUTE, name);
    if (attribute && reads_as(edits, attribute, text))
        return;
    bool old = attribute && attribute < edits->old_count;
    bool single = old && edits->now.text.data[part_at(&edits->now, attribute)->inner_end] == '\'';
    if (!attribute)
        attribute = edits_append(edits, element, PART_ATTRIBUTE, name);
    edits->scratch.size = 0;
    add_escaped(&edits->scratch, text, single ? "\"" : "'", edits->style.ascii_only);
    edits_set_value(edits, attribute, buffer_span(&edits->scratch));
}

void xml_set_attributes(struct edits *edits, uint32_t element, uint32_t model,
                        const char *const (*pairs)[2], size_t count)
{
    FOR_CHILDREN (child, &edits->now, model)
        for (size_t i = 0; model && i < count; i++)
            if (child == xml_attribute(&edits->now, model, pairs[i][0]))
                edits_append(edits, element, PART_ATTRIBUTE, span_of(pairs[i][0]));
    for (size_t i = 0; i < count; i++)
        xml_set_attribute(edits, element, span_of(pairs[i][0]), span_of(pairs[i][1]));
}

static bool contains(struct span text, const char *part)
{
    return text.size > 0 && memmem(text.data, text.size, part, strlen(part));
}

/* It keeps to what the old text shows: CDATA, bare quotes and line ends, space around a number. */
void xml_set_text(struct edits *edits, uint32_t element, struct spelled value)
{
    struct buffer *out = &edits->scratch;
    struct span old = element < edits->old_count ? part_inner(&edits->now, element) : span_of("");
    struct span core = text_trim(old);
    if (value.shape != SHAPE_MARKUP && reads_as(edits, element, value.text))
        return;
    out->size = 0;
    if (value.shape == SHAPE_MARKUP) {
        buffer_add(out, value.text.data, value.text.size);
    } else if (value.shape != SHAPE_TEXT) {
        const char *rest = core.data + core.size;
        buffer_add(out, old.data, core.size > 0 ? (size_t)(core.data - old.data) : 0);
        buffer_add(out, value.text.data, value.text.size);
        buffer_add(out, rest, core.size > 0 ? (size_t)(old.data + old.size - rest) : 0);
    } else if (span_starts_with(old, CDATA_START) && !contains(value.text, CDATA_END) &&
               !text_has(value.text, '\r') && (!edits->style.ascii_only || is_ascii(value.text))) {
        buffer_add_text(out, CDATA_START);
        buffer_add(out, value.text.data, value.text.size);
        buffer_add_text(out, CDATA_END);
    } else {
        char plain[] = {contains(old, "&quot;") ? ' ' : '"', contains(old, "&apos;") ? ' ' : '\'',
                        text_has(core, '\n') ? '\n' : ' ', '\t', '\0'};
        add_escaped(out, value.text, plain, edits->style.ascii_only);
    }
    edits_set_value(edits, element, buffer_span(out));
}

void xml_update_count(struct edits *edits, uint32_t element, const char *name, uint64_t count)
{
    char digits[NUMBER_TEXT_MAX];
    edits_set_value(edits, edits_child(edits, element, PART_ATTRIBUTE, span_of(name)),
                    (struct span){digits, (size_t)(number_print_u64(digits, count) - digits)});
}
