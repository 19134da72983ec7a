/*
 * annnet stores, from a pack whose heading is "directory", "zip" or "tar.gz". With any other
 * heading the input itself is the archive.
 *
 * A table may be given as text, so that a mutation changes what it says instead of breaking its
 * Parquet. Each line is a column: its name, its type and its values, with tabs between them.
 */
#include "formats/parquet/parquet.h"
#include "model/values/value_parse.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/pack.h"
#include "tests/fuzz/targets.h"
#include "tests/fuzz/trial.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdio.h>

#define COLUMNS_MAX 32

/* Up to the first value that does not parse. NULL if there is no such type. */
static struct column *parse_column(struct span line)
{
    struct value_parser parser = {0};
    struct error ignored;
    if (!type_parse(take_until(&line, '\t'), &parser.type, &ignored) || parser.type.dimension > 1 ||
        kind_has_labels(parser.type.kind))
        return NULL;
    struct block_builder builder = {.type = parser.type};
    while (line.size > 0 && builder.cells < BLOCK_ROWS) {
        struct block_builder one = {.type = parser.type};
        bool parsed = value_parse(&parser, take_until(&line, '\t'), STYLE_LINE, &one, &ignored);
        struct block *value = parsed ? block_builder_finish(&one, &ignored) : NULL;
        block_builder_free(&one);
        if (!value)
            break;
        block_builder_add_row(&builder, value, 0);
        release(value);
    }
    value_parser_free(&parser);
    struct block *block = block_builder_finish(&builder, &failure);
    struct column *blank =
        block ? column_lazy(block->type, block->rows, NULL, NULL, &failure) : NULL;
    struct column *column = blank ? column_copy(blank, &failure) : NULL;
    REQUIRE(column);
    if (block->rows > 0)
        column_set_block(column, 0, block);
    release(blank);
    release(block);
    return column;
}

static bool write_table(struct span text, struct buffer *out)
{
    struct short_name names[COLUMNS_MAX];
    struct parquet_output columns[COLUMNS_MAX];
    struct parquet_plan plan = {.columns = columns};
    while (text.size > 0 && plan.column_count < COLUMNS_MAX) {
        struct span line = take_until(&text, '\n');
        struct span name = take_until(&line, '\t');
        struct column *values = parse_column(line);
        if (!values)
            continue;
        names[plan.column_count] = short_name_of(name);
        const char *kept_name = names[plan.column_count].text;
        columns[plan.column_count++] = (struct parquet_output){.name = kept_name, .values = values};
        plan.rows = values->slots > plan.rows ? values->slots : plan.rows;
    }
    bool written = parquet_write_buffer(&plan, out, &failure);
    if (!written)
        require_refusal();
    for (size_t i = 0; i < plan.column_count; i++)
        release(columns[i].values);
    return written;
}

static struct archive *begin_archive(bool zip)
{
    struct archive *archive = archive_write_new();
    work_folder();
    if (!archive ||
        (zip ? archive_write_set_format_zip(archive)
             : archive_write_set_format_gnutar(archive) ||
                   archive_write_add_filter_gzip(archive)) ||
        archive_write_set_options(archive, "compression-level=0") ||
        archive_write_open_filename(archive, SUBJECT))
        finding("cannot start an archive");
    return archive;
}

/* A name that libarchive does not take is left out. */
static void add_to_archive(struct archive *archive, const char *name, struct span content)
{
    struct archive_entry *entry = archive_entry_new();
    REQUIRE(entry);
    char path[sizeof "top/" + sizeof((struct pack_member){0}).name];
    (void)snprintf(path, sizeof path, "top/%s", name);
    archive_entry_set_pathname(entry, name[0] == '!' ? name + 1 : path);
    archive_entry_set_mode(entry, AE_IFREG | 0644);
    archive_entry_set_size(entry, (la_int64_t)content.size);
    if (archive_write_header(archive, entry) >= ARCHIVE_WARN)
        (void)archive_write_data(archive, content.data, content.size);
    archive_entry_free(entry);
}

/* With no archive, into the directory. */
static void write_members(struct span members, struct archive *archive)
{
    struct buffer table = {0};
    for (struct pack_member member; pack_next(&members, &member); table.size = 0) {
        if (strstr(member.name, ".parquet") && !span_starts_with(member.content, "PAR1") &&
            write_table(member.content, &table))
            member.content = buffer_span(&table);
        if (archive)
            add_to_archive(archive, member.name, member.content);
        else
            subject_add_file(member.name, member.content);
    }
    buffer_free(&table);
}

void fuzz_annnet(struct span input)
{
    struct span members = input;
    struct span heading = pack_heading(&members);
    bool zip = span_equal(heading, span_of("zip"));
    if (span_equal(heading, span_of("directory"))) {
        subject_begin_directory();
        write_members(members, NULL);
    } else if (zip || span_equal(heading, span_of("tar.gz"))) {
        struct archive *archive = begin_archive(zip);
        write_members(members, archive);
        archive_write_free(archive);
    } else {
        work_write(SUBJECT, input);
    }
    try_subject(input);
}
