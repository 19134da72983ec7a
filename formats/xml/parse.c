#include "formats/xml/pattern.h"
#include "formats/xml/xml.h"
#include "model/base/lines.h"

#include <errno.h>
#include <expat.h>
#include <stdlib.h>

/* Leaves room for the levels around a fragment, within TEXT_DEPTH_MAX. */
#define FRAGMENT_DEPTH_MAX 64

#define PATTERNS 4
#define PATTERN_SIZE_MAX 65536
#define LEARNED_ONE_IN 8 /* of the records that fit none, so that a varied file loses little */

/* Shared. Records are given to one parser in turn, as if they were the children of one root. */
struct reader {
    struct shared shared;
    XML_Parser expat;
    XML_Index fed; /* before the present text */
    struct parsed *parsed;
    struct error *err;
    bool failed;
    struct xml_pattern patterns[PATTERNS];
    size_t last_fit, misfits;
};

static size_t event_start(const struct reader *reader)
{
    XML_Index index = XML_GetCurrentByteIndex(reader->expat) - reader->fed;
    return index > 0 ? (size_t)index : 0;
}

static void stop(struct reader *reader)
{
    reader->failed = true;
    XML_StopParser(reader->expat, XML_FALSE);
}

static void refuse(struct reader *reader, const char *why)
{
    parsed_refuse(reader->parsed, event_start(reader), reader->err, "%s", why);
    stop(reader);
}

static struct part *add_part(struct reader *reader, enum part_form form, size_t start)
{
    struct part *part =
        reader->failed ? NULL : parsed_add(reader->parsed, form, start, reader->err);
    if (part)
        part->shape = SHAPE_UNKNOWN;
    else
        stop(reader);
    return part;
}

static uint32_t name_end(const char *text, uint32_t at)
{
    while ((unsigned char)text[at] > ' ' && text[at] != '=' && text[at] != '/' && text[at] != '>')
        at++;
    return at;
}

/* expat gives no places for attributes. It has checked the tag, so finding them cannot fail. */
static uint32_t add_attribute(struct reader *reader, uint32_t at, const char *value)
{
    struct parsed *parsed = reader->parsed;
    const char *text = parsed->text.data;
    while (text_is_space(text[at]))
        at++;
    struct part *part = add_part(reader, PART_ATTRIBUTE, at);
    if (!part)
        return at;
    part->name = at;
    part->name_end = at = name_end(text, at);
    while (text[at] != '"' && text[at] != '\'')
        at++;
    char quote = text[at++];
    bool decoded = false;
    for (part->text = part->inner = at; text[at] != quote; at++)
        decoded |= text[at] == '&' || (unsigned char)text[at] < ' ';
    part->text_end = part->inner_end = at;
    if ((part->decoded = decoded)) {
        part->text = (uint32_t)parsed->decodings.size;
        buffer_add_text(&parsed->decodings, value);
        part->text_end = (uint32_t)parsed->decodings.size;
    }
    return part->end = at + 1;
}

static void start_element(void *context, const XML_Char *name, const XML_Char **attributes)
{
    (void)name;
    struct reader *reader = context;
    struct parsed *parsed = reader->parsed;
    size_t start = event_start(reader);
    if (parsed->open != WHOLE_TEXT)
        part_at(parsed, parsed->open)->shape = SHAPE_MARKUP;
    struct part *element = add_part(reader, PART_GROUP, start);
    if (!element)
        return;
    element->name = (uint32_t)start + 1;
    element->inner = (uint32_t)start + (uint32_t)XML_GetCurrentByteCount(reader->expat);
    uint32_t at = element->name_end = name_end(parsed->text.data, element->name);
    for (; *attributes && !reader->failed; attributes += 2)
        at = add_attribute(reader, at, attributes[1]);
    element = part_at(parsed, parsed->open);
    element->decoded = true;
    element->text = element->text_end = (uint32_t)parsed->decodings.size;
}

static void end_element(void *context, const XML_Char *name)
{
    (void)name;
    struct reader *reader = context;
    if (reader->failed)
        return;
    if (reader->parsed->open == WHOLE_TEXT) {
        refuse(reader, "this tag closes nothing");
        return;
    }
    size_t start = event_start(reader);
    parsed_close(reader->parsed, start, start + (size_t)XML_GetCurrentByteCount(reader->expat));
}

static void add_characters(void *context, const XML_Char *text, int size)
{
    struct parsed *parsed = ((struct reader *)context)->parsed;
    struct part *element = part_at(parsed, parsed->open);
    if (element->shape == SHAPE_MARKUP || parsed->open == WHOLE_TEXT)
        return;
    buffer_add(&parsed->decodings, text, (size_t)size);
    element->text_end = (uint32_t)parsed->decodings.size;
}

static void add_comment(void *context, const XML_Char *text)
{
    (void)text;
    struct reader *reader = context;
    struct part *part = add_part(reader, PART_COMMENT, event_start(reader));
    if (part)
        part->end = part->start + (uint32_t)XML_GetCurrentByteCount(reader->expat);
}

static void add_instruction(void *context, const XML_Char *target, const XML_Char *text)
{
    (void)target;
    add_comment(context, text);
}

#define NO_ENTITIES "heliosfs expands no entities but XML's own five; write the text out"

static void refuse_entity(void *context, const XML_Char *name, int is_parameter,
                          const XML_Char *value, int size, const XML_Char *base,
                          const XML_Char *system, const XML_Char *public, const XML_Char *notation)
{
    (void)name, (void)is_parameter, (void)value, (void)size, (void)base, (void)system, (void)public,
        (void)notation;
    refuse(context, "this declares an entity, and " NO_ENTITIES);
}

static void refuse_skipped(void *context, const XML_Char *name, int is_parameter)
{
    (void)name, (void)is_parameter;
    refuse(context, NO_ENTITIES);
}

static void refuse_attribute_list(void *context, const XML_Char *element, const XML_Char *name,
                                  const XML_Char *type, const XML_Char *fallback, int required)
{
    (void)element, (void)name, (void)type, (void)fallback, (void)required;
    refuse(context, "this declares attributes, and heliosfs reads no DTD; remove the declaration");
}

static void destroy_reader(void *object)
{
    struct reader *reader = object;
    if (reader->expat)
        XML_ParserFree(reader->expat);
    for (size_t i = 0; i < PATTERNS; i++)
        xml_pattern_free(&reader->patterns[i]);
    free(reader);
}

static struct reader *reader_new(bool whole_file, struct error *err)
{
    static const char root[] = "<r>";
    struct reader *reader = shared_new(sizeof *reader, destroy_reader, err);
    XML_Parser expat = reader ? reader->expat = XML_ParserCreate("UTF-8") : NULL;
    if (!expat || (!whole_file && !XML_Parse(expat, root, (int)strlen(root), XML_FALSE))) {
        release(reader);
        error_memory(err);
        return NULL;
    }
    reader->fed = whole_file ? 0 : (XML_Index)strlen(root);
    XML_SetUserData(expat, reader);
    XML_SetElementHandler(expat, start_element, end_element);
    XML_SetCharacterDataHandler(expat, add_characters);
    XML_SetCommentHandler(expat, add_comment);
    XML_SetProcessingInstructionHandler(expat, add_instruction);
    XML_SetEntityDeclHandler(expat, refuse_entity);
    XML_SetSkippedEntityHandler(expat, refuse_skipped);
    XML_SetAttlistDeclHandler(expat, refuse_attribute_list);
    return reader;
}

static bool explain(struct reader *reader, enum XML_Error code)
{
    struct parsed *parsed = reader->parsed;
    size_t fault =
        event_start(reader) < parsed->text.size ? event_start(reader) : parsed->text.size;
    struct span open = part_name(parsed, parsed->open);
    struct span rest = span_after(parsed->text, fault);
    switch (code) {
    case XML_ERROR_NO_MEMORY:
        return error_memory(reader->err);
    case XML_ERROR_UNDEFINED_ENTITY:
        return parsed_refuse(parsed, fault, reader->err, NO_ENTITIES);
    case XML_ERROR_NO_ELEMENTS:
    case XML_ERROR_UNCLOSED_TOKEN:
    case XML_ERROR_PARTIAL_CHAR:
    case XML_ERROR_UNCLOSED_CDATA_SECTION:
        return parsed_refuse(parsed, fault, reader->err,
                             "the file ends inside %s; if it was cut short, copy it again",
                             open.size > 0 ? QUOTE(open.data, open.size) : "a tag");
    case XML_ERROR_TAG_MISMATCH:
        return parsed_refuse(parsed, fault, reader->err,
                             "the XML is malformed: this end tag is not that of %s, which is open",
                             QUOTE(open.data, open.size));
    default:
        return parsed_refuse(parsed, fault, reader->err, "the XML is malformed at %s: %s",
                             QUOTE(rest.data, rest.size < 20 ? rest.size : 20),
                             XML_ErrorString(code));
    }
}

static bool fits_a_pattern(struct reader *reader)
{
    for (size_t i = 0; i < PATTERNS; i++, reader->last_fit++)
        if (xml_pattern_apply(&reader->patterns[reader->last_fit % PATTERNS], reader->parsed))
            return true;
    return false;
}

static void note_misfit(struct reader *reader)
{
    size_t count = reader->misfits++;
    if (count % LEARNED_ONE_IN == 0 && reader->parsed->text.size <= PATTERN_SIZE_MAX)
        xml_pattern_learn(&reader->patterns[count / LEARNED_ONE_IN % PATTERNS], reader->parsed);
}

bool xml_parse(struct parsed *parsed, struct span text, struct error *err)
{
    if (!parsed->parser && !(parsed->parser = reader_new(parsed->whole_file, err)))
        return false;
    struct reader *reader = parsed->parser;
    reader->parsed = parsed;
    reader->err = err;
    bool ok = parsed_begin(parsed, text, err);
    if (ok && fits_a_pattern(reader))
        return true;
    ok = ok && buffer_ok(&parsed->parts, err);
    if (ok && !XML_Parse(reader->expat, text.data, (int)text.size, parsed->whole_file))
        ok = !reader->failed && explain(reader, XML_GetErrorCode(reader->expat));
    else if (ok && (parsed->open != WHOLE_TEXT || parsed_count(parsed) <= FIRST_PART))
        ok = explain(reader, XML_ERROR_UNCLOSED_TOKEN);
    reader->fed += (XML_Index)text.size;
    ok = ok && buffer_ok(&parsed->decodings, err);
    if (ok && !parsed->whole_file) {
        note_misfit(reader);
        return true;
    }
    release(reader);
    parsed->parser = NULL;
    return ok;
}

struct depth {
    unsigned now, most;
};

static void go_in(void *context, const XML_Char *name, const XML_Char **attributes)
{
    (void)name, (void)attributes;
    struct depth *depth = context;
    depth->most += ++depth->now > depth->most;
}

static void go_out(void *context, const XML_Char *name)
{
    (void)name;
    ((struct depth *)context)->now--;
}

bool xml_check_fragment(const struct parsed *frame, struct span fragment, struct error *err)
{
    const struct part *root = part_at(frame, xml_root(frame));
    struct buffer text = {0};
    buffer_add(&text, frame->text.data + root->start, root->inner - root->start);
    buffer_add(&text, fragment.data, fragment.size);
    buffer_add(&text, frame->text.data + root->inner_end, root->end - root->inner_end);
    XML_Parser expat =
        text.failed || text.size > TEXT_RECORD_MAX ? NULL : XML_ParserCreateNS("UTF-8", ' ');
    struct depth depth = {0};
    bool ok = expat || error_memory(err);
    if (ok) {
        XML_SetUserData(expat, &depth);
        XML_SetElementHandler(expat, go_in, go_out);
        ok = XML_Parse(expat, text.data, (int)text.size, XML_TRUE) ||
             error_set(err, EINVAL, "this attribute holds XML, and %s is none: %s",
                       QUOTE(fragment.data, fragment.size),
                       XML_ErrorString(XML_GetErrorCode(expat)));
        XML_ParserFree(expat);
    }
    buffer_free(&text);
    return ok && (depth.most <= FRAGMENT_DEPTH_MAX ||
                  error_set(err, EINVAL, "it is nested beyond the limit of %d levels",
                            FRAGMENT_DEPTH_MAX));
}
