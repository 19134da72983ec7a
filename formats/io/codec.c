#include "formats/io/codec.h"

#include <strings.h>

static const struct compression *const codecs[] = {&gzip_codec, &zstd_codec, &xz_codec,
                                                   &bzip2_codec};

const struct compression *codec_of_content(struct span head)
{
    for (size_t i = 0; i < COUNT_OF(codecs); i++)
        if (codecs[i]->probe(head))
            return codecs[i];
    return NULL;
}

const struct compression *codec_of_name(const char *path)
{
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot && i < COUNT_OF(codecs); i++)
        if (strcasecmp(dot, codecs[i]->extension) == 0)
            return codecs[i];
    return NULL;
}

struct span codec_strip_name(const char *path)
{
    const struct compression *codec = codec_of_name(path);
    return (struct span){path, strlen(path) - (codec ? strlen(codec->extension) : 0)};
}
