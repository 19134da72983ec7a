#include "formats/bxnet/common/wire.h"

static const struct {
    uint8_t id;
    enum kind kind;
} type_ids[] = {
    {0, KIND_STRING},
    {1, KIND_BOOL},
    {2, KIND_F32},
    {3, KIND_I32},
    {4, KIND_U32},
    {5, KIND_F64},
    {6, KIND_CATEGORY},
    {9, KIND_I64},
    {10, KIND_U64},
    {11, KIND_MULTICATEGORY},
    {11, KIND_WEIGHTED_MULTICATEGORY},
};

#define TYPE_ID_COUNT COUNT_OF(type_ids)

const char *bx_chunk_id(size_t chunk)
{
    static const char *const ids[CHUNK_COUNT] = {"META", "NODE", "EDGE", "NATT", "EATT",
                                                 "GATT", "NVAL", "EVAL", "GVAL"};
    return ids[chunk];
}

bool bx_descriptor_kind(const struct wire_descriptor *descriptor, enum kind *kind)
{
    for (size_t i = 0; i < TYPE_ID_COUNT; i++) {
        if (type_ids[i].id != descriptor->type)
            continue;
        *kind = type_ids[i].kind;
        if (*kind == KIND_MULTICATEGORY && (descriptor->flags & DESCRIPTOR_WEIGHTS))
            *kind = KIND_WEIGHTED_MULTICATEGORY;
        return true;
    }
    return false;
}

void bx_descriptor_set_type(struct wire_descriptor *descriptor, struct type type)
{
    for (size_t i = 0; i < TYPE_ID_COUNT; i++)
        if (type_ids[i].kind == type.kind)
            descriptor->type = type_ids[i].id;
    descriptor->dimension = type.dimension;
    descriptor->width = (uint32_t)kind_width(type.kind);
    descriptor->flags &= ~DESCRIPTOR_WEIGHTS;
    if (type.kind == KIND_WEIGHTED_MULTICATEGORY)
        descriptor->flags |= DESCRIPTOR_WEIGHTS;
}
