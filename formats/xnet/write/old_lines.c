#include "formats/xnet/write/old_lines.h"

bool xnet_old_lines_read(struct old_lines *old, const struct writer *writer, uint64_t start,
                         uint64_t end, struct error *err)
{
    const struct xnet *origin = writer->origin.xnet;
    if (!file_read_range(origin->text, start, end, &old->bytes, err))
        return false;
    if (start < end && origin->unterminated && end == origin->text->size)
        buffer_add_text(&old->bytes, writer->sink.line_ending);
    old->rest = buffer_span(&old->bytes);
    return buffer_ok(&old->bytes, err);
}

bool xnet_old_block_read(struct old_lines *old, const struct writer *writer,
                         const struct part *part, size_t index, struct error *err)
{
    const struct section *section = part->origin;
    if (!section || index >= blocks_for(section->slots))
        return true;
    old->skips_blanks = section->blanks == BLANKS_SKIPPED;
    return xnet_old_lines_read(old, writer, section->offsets[index], section->offsets[index + 1],
                               err);
}
