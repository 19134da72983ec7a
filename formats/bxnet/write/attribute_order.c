#include "formats/bxnet/write/attribute_order.h"

#include <stdlib.h>

size_t *bx_arrange(const size_t *places, size_t count, size_t place_count, struct error *err)
{
    size_t *holders = ancestors_unknown(place_count, err);
    size_t *order = holders ? ancestors_unknown(count, err) : NULL;
    if (!order) {
        free(holders);
        return NULL;
    }
    for (size_t i = 0; i < count; i++)
        if (places[i] != NO_ANCESTOR)
            holders[places[i]] = i;
    size_t listed = 0;
    size_t next = 0; /* every newcomer below this is listed */
    for (size_t place = 0; place <= place_count; place++) {
        size_t holder = place < place_count ? holders[place] : count;
        if (holder == NO_ANCESTOR)
            continue;
        for (; next < holder; next++)
            if (places[next] == NO_ANCESTOR)
                order[listed++] = next;
        if (holder < count)
            order[listed++] = holder;
    }
    free(holders);
    return order;
}
