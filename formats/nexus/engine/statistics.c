/* The one row holds a list for labels and one for types, each after its u64 length, then more. */
#include "formats/nexus/engine/statistics.h"

#include "model/base/bounds.h"

struct __attribute__((packed)) count {
    uint32_t id;
    uint64_t count;
};

static int64_t *amount_of(const struct count_changes *changes, enum scope scope, uint32_t id)
{
    int32_t place;
    return dictionary_code(changes->places[scope], (struct span){(const char *)&id, sizeof id},
                           &place)
               ? (int64_t *)changes->amounts[scope].data + place
               : NULL;
}

static bool add_amount(struct count_changes *changes, enum scope scope, uint32_t id, int64_t amount,
                       struct error *err)
{
    int64_t *known = amount_of(changes, scope, id);
    if (known) {
        *known += amount;
        return true;
    }
    struct dictionary **places = &changes->places[scope];
    buffer_add(&changes->amounts[scope], &amount, sizeof amount);
    return buffer_ok(&changes->amounts[scope], err) &&
           (*places || (*places = dictionary_new(err))) &&
           dictionary_add(*places, (int32_t)dictionary_count(*places),
                          (struct span){(const char *)&id, sizeof id}, err);
}

bool count_changes_note(struct count_changes *changes, const struct element_change *change,
                        struct error *err)
{
    const struct element_state *old = &change->before;
    const struct element_state *now = &change->after;
    if (old->present == now->present && old->tags == now->tags)
        return true;
    if (change->scope == SCOPE_EDGES)
        return (!old->present || add_amount(changes, SCOPE_EDGES, (uint32_t)old->tags, -1, err)) &&
               (!now->present || add_amount(changes, SCOPE_EDGES, (uint32_t)now->tags, 1, err));
    for (uint64_t bits = old->tags ^ now->tags; bits; bits &= bits - 1) {
        uint32_t label = (uint32_t)__builtin_ctzll(bits);
        if (!add_amount(changes, SCOPE_NODES, label, now->tags >> label & 1 ? 1 : -1, err))
            return false;
    }
    return true;
}

/* The server fails to count some of its own writes, so stop at 0 when subtracting. */
static uint64_t moved_by(uint64_t count, int64_t amount)
{
    return amount < 0 && count < (uint64_t)-amount ? 0 : count + (uint64_t)amount;
}

/* Moves one list from `rest` to `out`, and uses up the amounts. False if it is no such list. */
static bool rewrite_list(struct count_changes *changes, enum scope scope, struct span *rest,
                         struct buffer *out)
{
    struct count count;
    uint64_t length = rest->size >= sizeof length ? load_u64(rest->data) : 0;
    if (rest->size < sizeof length || length > (rest->size - sizeof length) / sizeof count)
        return false;
    size_t start = out->size;
    buffer_add(out, &length, sizeof length);
    *rest = span_after(*rest, sizeof length);
    for (uint64_t i = 0; i < length; i++, *rest = span_after(*rest, sizeof count)) {
        memcpy(&count, rest->data, sizeof count);
        int64_t *amount = amount_of(changes, scope, count.id);
        if (amount) {
            count.count = moved_by(count.count, *amount);
            *amount = 0;
        }
        buffer_add(out, &count, sizeof count);
    }
    for (size_t i = 0; i < dictionary_count(changes->places[scope]); i++) {
        int64_t amount = ((const int64_t *)changes->amounts[scope].data)[i];
        if (amount <= 0)
            continue;
        count.id = load_u32(dictionary_at(changes->places[scope], i).label.data);
        count.count = (uint64_t)amount;
        buffer_add(out, &count, sizeof count);
        length++;
    }
    if (!out->failed)
        memcpy(out->data + start, &length, sizeof length);
    return true;
}

bool count_changes_apply(struct count_changes *changes, const struct catalog *catalog,
                         struct buffer *edits, struct error *err)
{
    struct catalog_table table = catalog_table(catalog, "statistics");
    if (table.count != 1)
        return true;
    struct catalog_row row = table.rows[0];
    struct span rest = row.value;
    struct buffer value = {0};
    bool understood = rewrite_list(changes, SCOPE_NODES, &rest, &value) &&
                      rewrite_list(changes, SCOPE_EDGES, &rest, &value);
    buffer_add(&value, rest.data, rest.size);
    bool ok = buffer_ok(&value, err);
    if (ok && understood && !span_equal(buffer_span(&value), row.value))
        catalog_put(edits, table.name, row.key, buffer_span(&value));
    buffer_free(&value);
    return ok;
}

void count_changes_free(struct count_changes *changes)
{
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        release(changes->places[scope]);
        buffer_free(&changes->amounts[scope]);
    }
}
