#include "pages.h"

#define MOVE_TO (MREMAP_MAYMOVE | MREMAP_FIXED)

CASE(shrinks_and_grows_in_place)
{
    char *start = numbered_pages(4);
    CHECK_EQ(mremap(start, 4 * PAGE, PAGE + 1, 0), start);
    CHECK(AT(start + PAGE) == 2 && !IS_MAPPED(start + 2 * PAGE));
    CHECK_EQ(mremap(start, 2 * PAGE, 4 * PAGE, 0), start);
    CHECK(AT(start + PAGE) == 2 && AT(start + 3 * PAGE) == 0);
}

CASE(moves_only_if_it_may)
{
    char *start = numbered_pages(602);
    CHECK_ERRNO(mremap(start + PAGE, 600 * PAGE, 2000 * PAGE, 0), ENOMEM);
    char *moved = mremap(start + PAGE, 600 * PAGE, 2000 * PAGE, MREMAP_MAYMOVE);
    CHECK(moved != MAP_FAILED && moved != start + PAGE);
    for (int i = 0; i < 600; i++)
        CHECK_EQ(AT(moved + i * PAGE), (char)(i + 2));
    CHECK(AT(moved + 1999 * PAGE) == 0 && AT(start) == 1 && AT(start + 601 * PAGE) == (char)602);
    CHECK(!IS_MAPPED(start + PAGE) && !IS_MAPPED(start + 600 * PAGE));
}

CASE(a_fixed_move_replaces_what_is_there)
{
    char *from = numbered_pages(3), *to = numbered_pages(4);
    CHECK_EQ(mremap(from, 3 * PAGE, 2 * PAGE, MOVE_TO, to + PAGE), to + PAGE);
    CHECK(AT(to) == 1 && AT(to + PAGE) == 1 && AT(to + 2 * PAGE) == 2 && AT(to + 3 * PAGE) == 4);
    CHECK(!IS_MAPPED(from) && !IS_MAPPED(from + 2 * PAGE));
}

CASE(a_moved_page_is_still_copied_on_write)
{
    char *start = numbered_pages(1), *to = hole(1);
    CHECK_EXITS(0, CHECK_EQ(mremap(start, PAGE, PAGE, MOVE_TO, to), to), AT(to) = 9);
    CHECK_EQ(AT(start), 1);
}

CASE(a_moved_file_keeps_its_offset_and_hears_of_truncation)
{
    int fd = lettered_file(4 * PAGE);
    char *start = map(3, RW, MAP_SHARED, fd), *to = hole(3);
    CHECK_EQ(mremap(start + PAGE, PAGE, 3 * PAGE, MOVE_TO, to), to);
    CHECK(AT(to) == 'b' && AT(to + 2 * PAGE) == 'd');
    CHECK_EQ(ftruncate(fd, 2 * PAGE), 0);
    CHECK_DIES(SIGBUS, AT(to + 2 * PAGE));
}

CASE(size_zero_gives_a_second_view_of_shared_memory)
{
    char *start = map(1, RW, MAP_SHARED | MAP_ANONYMOUS, -1), *view = mremap(start, 0, PAGE, MREMAP_MAYMOVE);
    CHECK(view != MAP_FAILED && view != start);
    AT(view) = 4;
    CHECK_EQ(AT(start), 4);
    CHECK_ERRNO(mremap(numbered_pages(1), 0, PAGE, MREMAP_MAYMOVE), EINVAL);
}

CASE(the_old_area_can_stay_without_its_pages)
{
    char *start = numbered_pages(2);
    char *moved = (char *)syscall(SYS_mremap, start, 2 * PAGE, 2 * PAGE, MREMAP_MAYMOVE | MREMAP_DONTUNMAP, NULL);
    CHECK(moved != MAP_FAILED && AT(moved + PAGE) == 2 && AT(start + PAGE) == 0);
}

CASE(bad_arguments)
{
    char *start = numbered_pages(4);
    CHECK_ERRNO(mremap(start + 1, PAGE, PAGE, 0), EINVAL);
    CHECK_ERRNO(mremap(start, PAGE, 0, 0), EINVAL);
    CHECK_ERRNO(mremap(start, PAGE, PAGE, 0x80), EINVAL);
    CHECK_ERRNO(mremap(start, PAGE, PAGE, MREMAP_FIXED, hole(1)), EINVAL);
    CHECK_ERRNO(mremap(start, 2 * PAGE, 2 * PAGE, MOVE_TO, start + PAGE), EINVAL);
    CHECK_ERRNO(mremap(hole(1), PAGE, 2 * PAGE, MREMAP_MAYMOVE), EFAULT);
    CHECK_EQ(mprotect(start + PAGE, PAGE, PROT_READ), 0);
    CHECK_ERRNO(mremap(start, 2 * PAGE, 8 * PAGE, MREMAP_MAYMOVE), EFAULT);
    CHECK(AT(start) == 1 && AT(start + 3 * PAGE) == 4);
}
