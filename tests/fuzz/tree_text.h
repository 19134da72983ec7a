/* The files of a volume's tree, as text. */
#ifndef TESTS_FUZZ_TREE_TEXT_H
#define TESTS_FUZZ_TREE_TEXT_H

#include "fs/volume/volume.h"

struct places {
    struct place *at;
    size_t count;
};

/* Every file, but in by-id only those of the first few elements. The caller frees `at`. */
struct places tree_files(struct volume *volume);
/* Replaces what `text` held. Sets `failure` if it fails. */
MUST_CHECK bool file_text(struct volume *volume, const struct place *place, struct buffer *text);

#endif
