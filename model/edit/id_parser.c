#include "model/edit/id_parser.h"

#include "model/base/bits.h"
#include "model/base/lines.h"
#include "model/edit/structure.h"
#include "model/query/nearest.h"
#include "model/values/id_print.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

struct id_parser id_parser_for(const struct graph *graph, enum scope scope,
                               const struct rules *rules)
{
    const struct elements *elements = &graph->scopes[scope];
    return (struct id_parser){.graph = graph,
                              .scope = scope,
                              .rules = rules,
                              .reader.ids = elements->ids,
                              .present.column = elements->present,
                              .present_in_whole.column = graph_whole(graph)->scopes[scope].present,
                              .next_number = elements->slots};
}

void id_parser_free(struct id_parser *parser)
{
    slot_set_free(&parser->listed);
    id_reader_free(&parser->reader);
    id_reader_free(&parser->nodes_by_id);
    row_reader_free(&parser->present);
    row_reader_free(&parser->present_in_whole);
    release(parser->added);
    buffer_free(&parser->text);
    buffer_free(&parser->nodes);
}

static bool read_presence(struct row_reader *reader, uint64_t slot, bool *present,
                          struct error *err)
{
    *present = false;
    if (slot >= reader->column->slots)
        return true;
    const struct block *block = row_reader_at(reader, slot, err);
    *present = block && block->data[row_of(slot)];
    return block;
}

bool id_parser_check_shown(struct id_parser *parser, uint64_t slot, struct error *err)
{
    const struct elements *shown = &parser->graph->scopes[parser->scope];
    const struct elements *all = &graph_whole(parser->graph)->scopes[parser->scope];
    if (shown->present == all->present || slot >= all->slots)
        return true;
    bool is_shown;
    bool exists = false;
    if (!read_presence(&parser->present, slot, &is_shown, err) ||
        (!is_shown && !read_presence(&parser->present_in_whole, slot, &exists, err)))
        return false;
    return !exists ||
           error_set(err, EINVAL, "this view hides %s %s; make the edit where it is shown",
                     scope_noun(parser->scope), id_excerpt(shown, slot).text);
}

static bool ids_are_names(const struct id_parser *parser)
{
    return parser->scope == SCOPE_NODES && parser->graph->shared_names;
}

/* `id` lasts until the next call. */
static bool unescape(struct id_parser *parser, struct span text, unsigned place, struct span *id,
                     struct error *err)
{
    *id = span_equal(text, span_of(EMPTY_ID_TEXT)) ? span_of("") : text;
    if (!text_has(*id, '\\'))
        return true;
    parser->text.size = 0;
    escape_undo(&parser->text, text, place);
    *id = buffer_span(&parser->text);
    return buffer_ok(&parser->text, err);
}

static bool find_exact(struct id_parser *parser, struct span text, unsigned place, uint64_t *slot,
                       struct error *err)
{
    struct span id;
    *slot = NO_ELEMENT;
    return text.size == 0 || text_is_missing(text) ||
           (unescape(parser, text, place, &id, err) &&
            id_reader_find(&parser->reader, id, slot, err));
}

/* Spaces around an id are part of it, unless only the id without them exists. */
static bool find(struct id_parser *parser, struct span text, unsigned place, uint64_t *slot,
                 struct error *err)
{
    return find_exact(parser, text, place, slot, err) &&
           (*slot != NO_ELEMENT || text_trim(text).size == text.size ||
            find_exact(parser, text_trim(text), place, slot, err));
}

static bool refuse_repeat(struct span id, struct error *err)
{
    return error_set(err, EINVAL, "id %s is listed twice; give each one line",
                     QUOTE(id.data, id.size));
}

static bool require_listed(struct id_parser *parser, uint64_t slot, struct error *err)
{
    const struct block *present = row_reader_at(&parser->present, slot, err);
    return present && id_parser_check_shown(parser, slot, err) &&
           (present->data[row_of(slot)] ||
            error_set(err, EINVAL, "the id %s is taken by %s; choose another",
                      id_excerpt(&parser->graph->scopes[parser->scope], slot).text,
                      parser->scope == SCOPE_NODES ? "an edge that other edges can end at"
                                                   : "an edge that has no ends yet"));
}

static bool take_next_slot(struct id_parser *parser, struct span id, uint64_t *slot,
                           struct error *err)
{
    size_t count = dictionary_count(parser->added);
    /* Under a key, a slot may be the node's own id, and is chosen as it would be without one. */
    if (count == 0 && !structure_fresh_id(&graph_whole(parser->graph)->scopes[parser->scope],
                                          parser->rules, &parser->first_added, err))
        return false;
    *slot = parser->first_added + count;
    return (parser->added || (parser->added = dictionary_new(err))) &&
           dictionary_add(parser->added, (int32_t)count, id, err);
}

static bool enlist(struct id_parser *parser, struct span id, uint64_t *slot, struct error *err)
{
    int32_t code;
    if (id.size == 0)
        return error_set(err, EINVAL, "a new id cannot be empty; give it a name");
    if (dictionary_code(parser->added, id, &code))
        return refuse_repeat(id, err);
    return (!parser->rules || parser->rules->allow_text(IDS_TYPE, id, err)) &&
           (!ids_are_names(parser) || id_check_not_shared(parser->graph, id, err)) &&
           take_next_slot(parser, id, slot, err);
}

bool id_parser_add(struct id_parser *parser, struct span id, uint64_t *slot, struct error *err)
{
    if (!id_reader_find(&parser->reader, id, slot, err))
        return false;
    if (*slot == NO_ELEMENT)
        return enlist(parser, id, slot, err);
    return require_listed(parser, *slot, err) &&
           error_set(err, EEXIST, "there is already an id %s; choose another",
                     QUOTE(id.data, id.size));
}

bool id_parser_add_fresh(struct id_parser *parser, uint64_t *slot, struct error *err)
{
    if (ids_are_names(parser))
        return take_next_slot(parser, span_of(""), slot, err);
    /* An edge that had the id of an unlisted node would become that node. */
    parser->nodes_by_id.ids = graph_whole(parser->graph)->scopes[SCOPE_NODES].ids;
    struct buffer *id = &parser->text;
    bool ok = true;
    for (bool taken = true; ok && taken;) {
        uint64_t own = NO_ELEMENT;
        uint64_t node = NO_ELEMENT;
        id->size = 0;
        buffer_printf(id, "%s_%" PRIu64, scope_noun(parser->scope), parser->next_number++);
        ok = buffer_ok(id, err) && id_reader_find(&parser->reader, buffer_span(id), &own, err) &&
             id_reader_find(&parser->nodes_by_id, buffer_span(id), &node, err);
        taken = own != NO_ELEMENT || node != NO_ELEMENT ||
                (ok && dictionary_code(parser->added, buffer_span(id), &(int32_t){0}));
    }
    return ok && enlist(parser, buffer_span(id), slot, err);
}

static bool read_string(struct id_parser *parser, struct span text, const struct id_set *set,
                        uint64_t *slot, struct error *err)
{
    if (!find(parser, text, ESCAPE_PLAIN, slot, err))
        return false;
    if (*slot != NO_ELEMENT)
        return id_set_has(set, *slot) ? refuse_repeat(text, err)
                                      : require_listed(parser, *slot, err);
    if (text_is_missing(text_trim(text)))
        return error_set(err, EINVAL,
                         "an id cannot be missing; write one, or leave a table's cell empty");
    if (text_has(text, '\t'))
        return error_set(err, EINVAL, "%s is not one id; put values in nodes/table.tsv",
                         QUOTE(text.data, text.size));
    struct span id;
    return unescape(parser, text, ESCAPE_PLAIN, &id, err) && enlist(parser, id, slot, err);
}

bool id_parser_claim(struct id_parser *parser, struct span text, struct id_set *set, uint64_t *slot,
                     struct error *err)
{
    return (parser->reader.ids
                ? read_string(parser, text, set, slot, err)
                : id_parse(text, slot, err) && id_parser_check_shown(parser, *slot, err)) &&
           id_set_add(set, &parser->graph->scopes[parser->scope], *slot, err);
}

bool id_parser_store(const struct id_parser *parser, struct graph *work, struct error *err)
{
    struct column **place = &work->scopes[parser->scope].ids;
    struct row_patch patch = {.old.column = *place};
    bool ok = true;
    for (size_t i = 0; ok && i < dictionary_count(parser->added); i++) {
        struct span id = dictionary_at(parser->added, i).label;
        ok = id_patch_set(&patch, parser->first_added + i,
                          (struct cell){id.data, id.size, id.size == 0}, err);
    }
    return row_patch_finish(&patch, ok, place, err);
}

/* Collects the slots in `nodes`, up to the first member that is `unknown`. */
static bool find_members(struct id_parser *parser, struct span list, struct span *unknown,
                         struct error *err)
{
    parser->nodes.size = 0;
    for (bool more = true; more;) {
        struct span member;
        uint64_t slot;
        more = escape_split(&list, &member);
        if (!find(parser, member, ESCAPE_IN_LIST, &slot, err))
            return false;
        if (slot == NO_ELEMENT) {
            *unknown = member;
            break;
        }
        slot_list_add(&parser->nodes, slot);
    }
    return buffer_ok(&parser->nodes, err);
}

static bool read_members(struct id_parser *parser, struct span list, uint64_t *end,
                         struct error *err)
{
    struct span unknown = {0};
    if (!find_members(parser, list, &unknown, err))
        return false;
    size_t count = slot_list_count(&parser->nodes);
    for (size_t i = 0; i < count; i++) {
        if (!id_parser_check_shown(parser, slot_list_at(&parser->nodes, i), err))
            return false;
    }
    /* An id copied from nodes/ids has its semicolons bare. */
    if (unknown.data || (count > 1 && !parser->graph->hyper_ends)) {
        if (!find(parser, list, ESCAPE_PLAIN, end, err))
            return false;
        if (*end != NO_ELEMENT)
            return id_parser_check_shown(parser, *end, err);
        if (!unknown.data)
            return error_set(err, EINVAL, "%s is several nodes; only annnet can store hyperedges",
                             QUOTE(list.data, list.size));
        return unescape(parser, unknown, ESCAPE_IN_LIST, &unknown, err) &&
               refuse_unknown_node(parser->graph, unknown, "add it to nodes/ids first", err);
    }
    return end_of_nodes(parser->graph->hyper_ends, (const void *)parser->nodes.data, count, end,
                        err);
}

bool id_parser_end(struct id_parser *parser, struct span text, uint64_t *end, struct error *err)
{
    if (!parser->reader.ids)
        return id_parse_endpoint(text, end, err) && id_parser_check_shown(parser, *end, err);
    *end = NO_ENDPOINT;
    return text_blank(text) || text_is_missing(text_trim(text)) ||
           read_members(parser, text, end, err);
}

bool id_parser_find(struct id_parser *parser, struct span text, uint64_t *slot, struct error *err)
{
    struct span name;
    if (parser->reader.ids)
        return find(parser, text, ESCAPE_PLAIN, slot, err) &&
               (*slot != NO_ELEMENT || !ids_are_names(parser) || text_blank(text) ||
                (unescape(parser, text_trim(text), ESCAPE_PLAIN, &name, err) &&
                 id_check_not_shared(parser->graph, name, err)));
    if (!id_read(text, slot) || *slot >= parser->graph->scopes[parser->scope].slots)
        *slot = NO_ELEMENT;
    return true;
}

bool id_parser_find_end(struct id_parser *parser, struct span text, uint64_t *end,
                        struct error *err)
{
    if (!parser->reader.ids || !text_has(text, LIST_SEPARATOR))
        return id_parser_find(parser, text, end, err);
    struct span unknown = {0};
    if (!find_members(parser, text, &unknown, err))
        return false;
    size_t count = slot_list_count(&parser->nodes);
    if (unknown.data || (count > 1 && !parser->graph->hyper_ends))
        return id_parser_find(parser, text, end, err) &&
               (*end != NO_ELEMENT || !unknown.data || !parser->graph->hyper_ends ||
                !ids_are_names(parser) || id_check_not_shared(parser->graph, unknown, err));
    return end_of_nodes(parser->graph->hyper_ends, (const void *)parser->nodes.data, count, end,
                        err);
}

/* Eight digits, the first in the lowest byte, each as its value. */
static inline uint64_t number_of_digits(uint64_t digits)
{
    digits = (digits * 10 + (digits >> 8)) & 0x00ff00ff00ff00ffU;
    digits = (digits * 100 + (digits >> 16)) & 0x0000ffff0000ffffU;
    return (digits * 10000 + (digits >> 32)) & UINT32_MAX;
}

/* The size of a first line that is only a few digits and a line feed, or else 0. */
static inline size_t plain_line(struct span text, uint64_t *number)
{
    const size_t digits_max = 12;
    size_t at = 0;
    uint64_t value = 0;
    if (text.size >= sizeof(uint64_t)) {
        uint64_t digits = load_u64(text.data) ^ EACH_BYTE('0');
        uint64_t others = ((digits + EACH_BYTE(0x76)) | digits) & EACH_BYTE(0x80);
        at = others ? (size_t)__builtin_ctzll(others) / 8 : sizeof digits;
        value = at > 0 ? number_of_digits(digits << (64 - 8 * at)) : 0;
    }
    for (; at < text.size && at < digits_max && is_digit(text.data[at]); at++)
        value = value * 10 + (uint64_t)(text.data[at] - '0');
    *number = value;
    bool plain = at > 0 && at < text.size && text.data[at] == '\n';
    return plain && (at == 1 || text.data[0] != '0') ? at + 1 : 0;
}

static bool load_listed(struct id_parser *parser, struct error *err)
{
    if (parser->listed.words || slot_set_of_flags(&parser->listed, parser->present.column, err))
        return true;
    slot_set_free(&parser->listed);
    return false;
}

bool id_parser_skip_plain(struct id_parser *parser, struct lines *lines,
                          const struct slot_set *named, struct error *err)
{
    if (parser->reader.ids || lines->rest.size == 0)
        return true;
    if (!load_listed(parser, err))
        return false;
    const struct slot_set listed = parser->listed;
    struct lines ahead = *lines;
    for (uint64_t slot;; ahead.number++) {
        size_t size = plain_line(ahead.rest, &slot);
        if (size == 0 || !slot_set_has(&listed, slot))
            break;
        if (named)
            slot_set_add_alone(named, slot);
        ahead.rest = span_after(ahead.rest, size);
    }
    *lines = ahead;
    return true;
}

bool id_parser_require(struct id_parser *parser, struct span text, uint64_t *slot,
                       struct error *err)
{
    const struct elements *elements = &parser->graph->scopes[parser->scope];
    if (!(parser->reader.ids ? id_parser_find(parser, text, slot, err) : id_parse(text, slot, err)))
        return false;
    /* R and spreadsheets put text in quotes. */
    if (*slot == NO_ELEMENT && text.size > 2 && text.data[0] == '"' &&
        text.data[text.size - 1] == '"' &&
        !id_parser_find(parser, (struct span){text.data + 1, text.size - 2}, slot, err))
        return false;
    bool present = *slot < elements->slots;
    if (elements->count < elements->slots && !read_presence(&parser->present, *slot, &present, err))
        return false;
    if (present)
        return true;
    if (!id_parser_check_shown(parser, *slot, err))
        return false;
    text = text_trim(text);
    error_set(err, EINVAL, "there is no %s %s", scope_noun(parser->scope),
              QUOTE(text.data, text.size));
    const char *advice = parser->scope == SCOPE_NODES ? "nodes/ids lists those there are"
                                                      : "edges/ids lists those there are";
    return nearest_suggest_ids(elements, text, advice, err);
}

bool id_parser_pair(struct id_parser *parser, struct span line, struct endpoints *pair,
                    struct error *err)
{
    /* String ids may hold spaces, so those separate only where there is no tab. */
    bool tabs = parser->reader.ids && text_has(text_trim(line), '\t');
    struct span rest = line;
    struct span source = tabs ? text_cut(&rest, '\t') : text_word(&rest);
    struct span target = tabs ? text_cut(&rest, '\t') : text_word(&rest);
    if (target.size == 0 || !text_blank(rest))
        return error_set(err, EINVAL,
                         "%s is not two node ids; separate them by a tab%s, and put values in "
                         "edges/table.tsv",
                         QUOTE(line.data, line.size), parser->reader.ids ? "" : " or spaces");
    return id_parser_end(parser, source, &pair->source, err) &&
           id_parser_end(parser, target, &pair->target, err);
}
