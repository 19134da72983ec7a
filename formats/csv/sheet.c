#include "formats/csv/sheet.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

void csv_sheet_free(struct csv_sheet *sheet)
{
    table_free(&sheet->table);
    table_header_free(&sheet->header);
    free(sheet->types);
    buffer_free(&sheet->lone_ids);
    buffer_free(&sheet->decoded);
    buffer_free(&sheet->made_header);
    buffer_free(&sheet->unmarked);
}

bool csv_sheet_refuse(const struct csv_sheet *sheet, uint64_t line, struct error *err)
{
    return err->code == EINVAL && error_prefix(err, "%s:%" PRIu64 ": ", sheet->name, line);
}

void csv_sheet_tell_of_comments(const struct csv_sheet *sheet, struct skipped_lines comments)
{
    if (comments.count > 0)
        notice(sheet->options->notices, "%s:%" PRIu64 ": skipped this comment (%" PRIu64 " in all)",
               sheet->name, comments.first, comments.count);
}

void row_maker_add_cell(struct row_maker *maker, struct span text)
{
    cells_add_text(&maker->text, text);
    buffer_add_char(&maker->text, '\t');
}

void row_maker_end_row(struct row_maker *maker, uint64_t line)
{
    if (!maker->text.failed)
        maker->text.data[maker->text.size - 1] = '\n';
    buffer_add(&maker->lines, &(uint32_t){line < INT32_MAX ? (uint32_t)line : INT32_MAX},
               sizeof(uint32_t));
}

bool row_maker_finish(struct row_maker *maker, bool ok, struct table *table, struct error *err)
{
    size_t count = maker->lines.size / sizeof(uint32_t);
    ok = ok && buffer_ok(&maker->text, err) && buffer_ok(&maker->lines, err) &&
         (count < INT32_MAX || error_set(err, EINVAL, "the file has too many edges; split it"));
    struct table_row *rows = ok ? bounded_calloc(count + 1, sizeof *rows) : NULL;
    if (rows) {
        struct span text = buffer_span(&maker->text);
        for (size_t i = 0; i < count; i++)
            rows[i] = (struct table_row){text_cut(&text, '\n'),
                                         load_u32(maker->lines.data + i * sizeof(uint32_t))};
        table_free(table);
        table->rows = rows;
        table->row_count = count;
        table->storage = maker->text;
        maker->text = (struct buffer){0};
    }
    buffer_free(&maker->text);
    buffer_free(&maker->lines);
    return ok && (rows || error_memory(err));
}
