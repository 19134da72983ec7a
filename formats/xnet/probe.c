/* Recognises a file of either dialect, in any encoding. */
#include "formats/xnet/common/line.h"
#include "formats/xnet/internal.h"

/* Keeps the ASCII of `text`, which is enough to see directives through any encoding. */
static struct span keep_ascii(struct span text, char *out)
{
    size_t size = 0;
    for (size_t i = 0; i < text.size && i < HEAD_SIZE_MAX; i++) {
        if (text.data[i] != '\0' && (unsigned char)text.data[i] < 0x80)
            out[size++] = text.data[i];
    }
    return (struct span){out, size};
}

bool xnet_probe(struct span head)
{
    char text[HEAD_SIZE_MAX] = "";
    bool cut = head.size >= HEAD_SIZE_MAX;
    struct span rest = keep_ascii(head, text);
    bool only_comments = true;
    bool marked = false; /* after a # or a conflict marker, `open` can best say what is wrong */
    while (rest.size > 0) {
        struct span line = trimmed(take_filled_line(&rest));
        if (begins_in_any_case(line, "#XNET") || begins_in_any_case(line, "#vertices") ||
            begins_in_any_case(line, "#edges"))
            return true;
        marked |= span_starts_with(line, "#") || is_conflict_marker(line);
        only_comments &= span_starts_with(line, "##") || rest.size == 0;
        if (!marked)
            return false;
    }
    return marked && only_comments && cut;
}
