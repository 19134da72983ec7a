#include "formats/import/likeness.h"

#include "model/base/lines.h"

#include <ctype.h>
#include <strings.h>

#define SAMPLE_SIZE ((size_t)32 << 10)
#define PROSE_WORDS 4
#define LONG_LINE 200

/* Each list ends with NULL. */
static bool starts_with_any(struct span line, const char *const *starts)
{
    for (; *starts; starts++) {
        if (line.size >= strlen(*starts) && strncasecmp(line.data, *starts, strlen(*starts)) == 0)
            return true;
    }
    return false;
}

static bool has(struct span line, const char *part)
{
    return line.size > 0 && memmem(line.data, line.size, part, strlen(part));
}

static bool ends_with_any(struct span line, const char *characters)
{
    return line.size > 0 && strchr(characters, line.data[line.size - 1]);
}

#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})

bool likeness_is_directive(struct span line)
{
    return starts_with_any(line, LIST("#v \"", "#e \"", "#g \"", "#vdict \"", "#edict \"",
                                      "#edges weighted", "#edges nonweighted", "#edges directed",
                                      "#edges undirected")) ||
           text_is(line, "#edges");
}

static bool is_gml(struct span line)
{
    struct span key = text_word(&line);
    struct span value = text_word(&line);
    if (text_is(key, "node") || text_is(key, "edge"))
        return span_equal(value, span_of("["));
    return span_equal(key, span_of("target")) && text_is_digits(value) &&
           (text_blank(line) || ends_with_any(line, "]"));
}

static const char *graph_of_line(struct span line)
{
    if (likeness_is_directive(line))
        return "XNET";
    struct span keyword = text_word(&(struct span){line.data, line.size});
    if (starts_with_any(keyword, LIST("*arcs", "*edges", "*vertices")) ||
        text_is(keyword, "*matrix") || text_is(keyword, "*network"))
        return "Pajek";
    if (is_gml(line))
        return "GML";
    if (has(line, "</graphml>") || has(line, "<data key="))
        return "GraphML";
    if (has(line, "</gexf>") || has(line, "<attvalue "))
        return "GEXF";
    return has(line, "\"source\":") || has(line, "\"nodes\":") ? "node-link JSON" : NULL;
}

static const char *graph_of_sample(struct span sample)
{
    const char *format = NULL;
    struct lines lines = {.rest = sample};
    for (struct span line; !format && lines_next_filled(&lines, &line);)
        format = graph_of_line(text_trim(line));
    return format;
}

static struct span start_of(struct span text)
{
    return (struct span){text.data, text.size < SAMPLE_SIZE ? text.size : SAMPLE_SIZE};
}

const char *likeness_to_graph(struct span text)
{
    const char *format = graph_of_sample(start_of(text));
    return format ? format : graph_of_sample(span_after(text, text.size - start_of(text).size));
}

static bool is_markup(struct span line)
{
    return (span_starts_with(line, "<") || has(line, "><")) && ends_with_any(line, ">");
}

static bool is_json(struct span line)
{
    return (has(line, "\":") &&
            (starts_with_any(line, LIST("\"", "{", "[")) || line.size > LONG_LINE)) ||
           (line.size <= 2 && starts_with_any(line, LIST("[", "],")));
}

/* It starts with a date, or has a time of day near its start. */
static bool is_log(struct span line)
{
    if (text_digits(line) == 4 && line.size > 8 && line.data[4] == '-' && line.data[7] == '-')
        return true;
    for (size_t at = 2; at < 40 && at + 4 < line.size; at++) {
        if (line.data[at] == ':' && line.data[at + 3] == ':' && is_digit(line.data[at - 1]) &&
            text_digits(span_after(line, at + 1)) == 2 && is_digit(line.data[at + 4]))
            return true;
    }
    return false;
}

static bool is_code(struct span line)
{
    return (ends_with_any(line, ";{}") && !has(line, " {'")) || has(line, "()") ||
           starts_with_any(line, LIST("#include", "#define", "#if", "#endif", "#!", "/*", "//",
                                      "import ", "def ", "return "));
}

static bool is_setting(struct span line)
{
    if (span_starts_with(line, "[") && ends_with_any(line, "]"))
        return true;
    struct span key = text_trim(text_cut(&line, '='));
    return line.size > 0 && key.size > 0 && !text_has(key, ' ') && !text_has(key, ',');
}

static bool is_prose(struct span line)
{
    size_t words = 0;
    for (struct span word; words < PROSE_WORDS && (word = text_word(&line)).size > 0;)
        words += isalpha((unsigned char)word.data[0]) || (unsigned char)word.data[0] >= 0x80;
    return words == PROSE_WORDS && !text_has(line, '\t');
}

static bool is_row(struct span line)
{
    return text_has(line, ',') || text_has(line, '\t') || text_has(line, ';') ||
           (is_digit(line.data[0]) && text_has(line, ' '));
}

/* A line counts for the first kind that it fits. Code has comments in prose, so it weighs more. */
static const struct {
    bool (*fits)(struct span line);
    size_t weight;
    const char *name;
} kinds[] = {
    {is_markup, 2, "a piece of XML or HTML"},
    {is_json, 3, "JSON that is no object with nodes and edges"},
    {is_log, 2, "a log"},
    {is_code, 4, LIKE_CODE},
    {is_setting, 2, "a file of settings"},
    {is_prose, 1, LIKE_PROSE},
    {is_row, 1, "some other table"},
};

const char *likeness_to_text(struct span text)
{
    size_t scores[COUNT_OF(kinds) + 1] = {0};
    struct lines lines = {.rest = start_of(text)};
    for (struct span line; lines_next_filled(&lines, &line);) {
        size_t kind = 0;
        line = text_trim(line);
        if (span_starts_with(line, "# "))
            continue;
        while (kind < COUNT_OF(kinds) && !kinds[kind].fits(line))
            kind++;
        scores[kind] += kind < COUNT_OF(kinds) ? 2 * kinds[kind].weight : 1;
    }
    size_t best = COUNT_OF(kinds);
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++)
        best = scores[kind] > scores[best] ? kind : best;
    return best < COUNT_OF(kinds) ? kinds[best].name : NULL;
}
