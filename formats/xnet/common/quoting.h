/* Parses and prints strings, which the two dialects quote and escape differently. */
#ifndef FORMATS_XNET_COMMON_QUOTING_H
#define FORMATS_XNET_COMMON_QUOTING_H

#include "model/base/buffer.h"

/* Appends what the inside of a quoted string means. False at an escape that is not known. */
bool xnet_unescape(struct buffer *out, struct span escaped, bool allow_hex, unsigned *quirks);
/* `text` is trimmed, quoted or not. `value` is a part of it, or is in `storage`. */
MUST_CHECK bool xnet_read_string(struct span text, bool legacy, struct buffer *storage,
                                 struct span *value, unsigned *quirks, struct error *err);

/* In quotes only if it needs them, or holds `special`, which may be 0. */
void xnet_print_string(struct buffer *out, struct span text, char special);
void xnet_print_quoted(struct buffer *out, struct span text);
/* In the spelling that Helios and xnetwork read alike, wherever there is one. */
void xnet_print_legacy_string(struct buffer *out, struct span text);

#endif
