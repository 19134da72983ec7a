/* The limits that would take too long to reach through a mount. */
#include "fs/mount/draft.h"
#include "model/edit/edit.h"
#include "tests/model/unit.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static struct error err;
static const struct place root = {.kind = PLACE_ROOT};

static struct spelling name_of(size_t number)
{
    struct spelling name;
    (void)snprintf(name.text, sizeof name.text, "%zu.tmp", number);
    return name;
}

TEST(names_are_found_up_to_their_limit)
{
    static struct named_drafts named = {.by_age = TAILQ_HEAD_INITIALIZER(named.by_age)};
    size_t count = 0;
    for (; draft_name_allowed(&named, &err); count++) {
        struct draft *draft = draft_new(S_IFREG, count + 1, &err);
        assert_non_null(draft);
        draft_set_name(&named, draft, &root, name_of(count).text);
        release(draft);
    }
    assert_int_equal(count, 100000);
    assert_int_equal(err.code, ENOSPC);

    draft_set_name(&named, draft_named(&named, &root, "0.tmp"), &root, "1.tmp");
    assert_null(draft_named(&named, &root, "0.tmp"));
    assert_true(draft_name_allowed(&named, &err));
    for (size_t i = 1; i < count; i++) {
        struct draft *draft = draft_named(&named, &root, name_of(i).text);
        assert_int_equal(draft->inode, i == 1 ? 1 : i + 1);
        draft_drop_name(&named, draft);
    }
    assert_int_equal(named.count, 0);
}

TEST(no_text_is_larger_than_16_gib)
{
    struct draft *draft = draft_new(S_IFREG, 0, &err);
    struct buffer claimed = {.size = ((size_t)16 << 30) + 1};
    assert_false(draft_take_text(draft, &claimed, &err));
    assert_int_equal(err.code, EFBIG);
    release(draft);
}

TEST(no_line_is_longer_than_512_mib)
{
    size_t size = ((size_t)512 << 20) + 3;
    char *text = calloc(size, 1);
    assert_non_null(text);
    text[1] = '\n';
    struct graph *graph = graph_new(true, &err);
    struct edit_target target = {.form = FORM_VALUE, .scope = SCOPE_GRAPH, .name = "note"};
    assert_null(edit_text(graph, &target, (struct span){text, size}, NULL, &err));
    assert_mentions(&err, "longer than the limit of 512 MiB");
    release(graph);
    free(text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_are_found_up_to_their_limit),
        cmocka_unit_test(no_text_is_larger_than_16_gib),
        cmocka_unit_test(no_line_is_longer_than_512_mib),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
