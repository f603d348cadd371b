#include "pages.h"

#define ADVICE_POPULATE_WRITE 23

CASE(dontneed_forgets_private_stores_only)
{
    int fd = lettered_file(PAGE);
    char *anonymous = numbered_pages(3), *private = map(1, RW, MAP_PRIVATE, fd), *shared = map(1, RW, MAP_SHARED, fd);
    AT(private) = 'P';
    AT(shared + 1) = 'S';
    CHECK_EQ(madvise(anonymous + PAGE, 1, MADV_DONTNEED), 0);
    CHECK(madvise(private, PAGE, MADV_DONTNEED) == 0 && madvise(shared, PAGE, MADV_DONTNEED) == 0);
    CHECK(AT(anonymous) == 1 && AT(anonymous + PAGE) == 0 && AT(anonymous + 2 * PAGE) == 3);
    CHECK(AT(private) == 'a' && AT(shared + 1) == 'S');
}

CASE(a_hole_is_reported_after_the_rest_is_done)
{
    char *start = numbered_pages(3);
    CHECK_EQ(munmap(start + PAGE, PAGE), 0);
    CHECK_ERRNO(madvise(start, 3 * PAGE, MADV_DONTNEED), ENOMEM);
    CHECK(AT(start) == 0 && AT(start + 2 * PAGE) == 0);
    CHECK_ERRNO(madvise(start, 3 * PAGE, MADV_DONTFORK), ENOMEM);
    CHECK_DIES(SIGSEGV, AT(start + 2 * PAGE));
}

CASE(dontfork_and_wipeonfork_last_until_undone)
{
    char *start = numbered_pages(3);
    CHECK(madvise(start, PAGE, MADV_DONTFORK) == 0 && madvise(start + PAGE, PAGE, MADV_WIPEONFORK) == 0);
    CHECK_EXITS(0, {
        CHECK(!IS_MAPPED(start) && AT(start + PAGE) == 0 && AT(start + 2 * PAGE) == 3);
        AT(start + PAGE) = 7;
        CHECK_EXITS(0, _exit(AT(start + PAGE)));
    });
    CHECK(madvise(start, PAGE, MADV_DOFORK) == 0 && madvise(start + PAGE, PAGE, MADV_KEEPONFORK) == 0);
    CHECK_EXITS(3, _exit(AT(start) + AT(start + PAGE)));
}

CASE(remove_frees_shared_memory_for_everybody)
{
    char *start = map(2, RW, MAP_SHARED | MAP_ANONYMOUS, -1);
    AT(start) = AT(start + PAGE) = 1;
    CHECK_EXITS(0, CHECK_EQ(madvise(start + PAGE, PAGE, MADV_REMOVE), 0));
    CHECK(AT(start) == 1 && AT(start + PAGE) == 0);
}

CASE(bad_advice)
{
    char *start = numbered_pages(1), *file = map(1, RW, MAP_PRIVATE, lettered_file(PAGE));
    CHECK_ERRNO(madvise(start, PAGE, 77), EINVAL);
    CHECK_ERRNO(madvise(start + 1, PAGE, MADV_NORMAL), EINVAL);
    CHECK_ERRNO(madvise(start, -PAGE, MADV_NORMAL), EINVAL);
    CHECK_ERRNO(madvise(start, PAGE, MADV_REMOVE), EINVAL);
    CHECK_ERRNO(madvise(file, PAGE, MADV_WIPEONFORK), EINVAL);
    CHECK_ERRNO(madvise(file, PAGE, MADV_FREE), EINVAL);
    CHECK_ERRNO(madvise(hole(1), PAGE, MADV_WILLNEED), ENOMEM);
    CHECK_EQ(madvise(hole(1), 0, MADV_DONTNEED), 0);
    CHECK_EQ(mlock(start, PAGE), 0);
    CHECK_ERRNO(madvise(start, PAGE, MADV_DONTNEED), EINVAL);
    CHECK(munlock(start, PAGE) == 0 && madvise(start, PAGE, MADV_DONTNEED) == 0);
}

CASE(mincore_shows_exactly_what_was_touched)
{
    char *start = map(300, RW, ANONYMOUS, -1);
    unsigned char answers[301] = {[300] = 9};
    CHECK_EQ(madvise(start, 300 * PAGE, MADV_NOHUGEPAGE) == 0 || errno == EINVAL, 1);
    for (int i = 0; i < 20; i++)
        AT(start + i * PAGE) = 1;
    AT(start + 280 * PAGE) = 1;
    CHECK_EQ(mincore(start, 300 * PAGE - 1, answers), 0);
    for (int i = 0; i < 300; i++)
        CHECK_EQ(answers[i] & 1, i < 20 || i == 280);
    CHECK_EQ(answers[300], 9);
    CHECK_EQ(residency(map(1, PROT_READ, MAP_SHARED, lettered_file(PAGE))), 1);
    CHECK_ERRNO(mincore(start + 1, PAGE, answers), EINVAL);
    CHECK_ERRNO(mincore(start, PAGE, (unsigned char *)hole(1)), EFAULT);
}

CASE(populating_and_locking_bring_pages_in)
{
    char *locked = map(4, RW, ANONYMOUS, -1), *advised = map(2, RW, ANONYMOUS, -1);
    CHECK_EQ(residency(map(4, RW, ANONYMOUS | MAP_POPULATE, -1) + 3 * PAGE), 1);
    CHECK_EQ(residency(map(4, RW, ANONYMOUS | MAP_LOCKED, -1) + 3 * PAGE), 1);
    CHECK_EQ(mlock(locked + PAGE + 1, PAGE), 0);
    CHECK(residency(locked) == 0 && residency(locked + PAGE) == 1 && residency(locked + 2 * PAGE) == 1);
    CHECK(madvise(advised, PAGE, ADVICE_POPULATE_WRITE) == 0 && residency(advised) == 1);
    CHECK_ERRNO(mlock(hole(1), PAGE), ENOMEM);
    CHECK_ERRNO(syscall(SYS_mlock2, locked, PAGE, 2), EINVAL);
}

CASE(locking_the_future_ends_at_a_fork)
{
    CHECK_ERRNO(mlockall(0), EINVAL);
    CHECK_EQ(mlockall(MCL_FUTURE), 0);
    CHECK_EQ(residency(map(2, RW, ANONYMOUS, -1) + PAGE), 1);
    CHECK_EXITS(0, _exit(residency(map(1, RW, ANONYMOUS, -1))));
    CHECK_EQ(munlockall(), 0);
    CHECK_EQ(residency(map(1, RW, ANONYMOUS, -1)), 0);
}
