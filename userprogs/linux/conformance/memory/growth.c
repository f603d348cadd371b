#include "pages.h"

#include <sys/resource.h>

static char *move_break(char *wanted)
{
    return (char *)syscall(SYS_brk, wanted);
}

static char *page_after_break(void)
{
    return (char *)(((long)move_break(NULL) + PAGE - 1) & -PAGE);
}

static int descend(long kibibytes)
{
    volatile char frame[1000];
    frame[0] = 1;
    return kibibytes == 0 ? 0 : descend(kibibytes - 1) + frame[0];
}

static void limit_stack(long bytes)
{
    struct rlimit limit;
    CHECK_EQ(getrlimit(RLIMIT_STACK, &limit), 0);
    limit.rlim_cur = bytes;
    CHECK_EQ(setrlimit(RLIMIT_STACK, &limit), 0);
}

CASE(the_heap_grows_shrinks_and_comes_back_clean)
{
    char *start = page_after_break();
    CHECK_EQ(move_break(start + MIB + 1), start + MIB + 1);
    AT(start) = AT(start + MIB) = 1;
    CHECK_EXITS(0, CHECK_EQ(move_break(NULL), start + MIB + 1));
    CHECK_EQ(move_break(start + 1), start + 1);
    CHECK(!IS_MAPPED(start + PAGE));
    CHECK_EQ(move_break(start + 2 * MIB), start + 2 * MIB);
    CHECK(AT(start) == 1 && AT(start + MIB) == 0);
}

CASE(a_refused_break_stays_where_it_was)
{
    char *old = move_break(NULL), *obstacle = page_after_break() + 8 * PAGE;
    CHECK_EQ(mmap(obstacle, PAGE, RW, ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0), obstacle);
    CHECK_EQ(move_break(obstacle + 4 * PAGE), old);
    CHECK_EQ(move_break((char *)PAGE), old);
    CHECK_EQ(move_break((char *)-1), old);
}

CASE(the_stack_grows_to_its_limit_and_no_further)
{
    limit_stack(8 * MIB);
    CHECK_DIES(SIGSEGV, _exit(descend(9 * 1024)));
    CHECK_EQ(descend(7 * 1024), 7 * 1024);
}

CASE(a_lower_stack_limit_holds)
{
    limit_stack(MIB);
    CHECK_DIES(SIGSEGV, _exit(descend(2 * 1024)));
}

CASE(a_call_can_be_the_first_to_touch_the_stack)
{
    limit_stack(8 * MIB);
    int fd = lettered_file(PAGE);
    char *deep = (char *)((long)&fd - 2 * MIB);
    CHECK_EQ(pread(fd, deep, 1, 0), 1);
    CHECK_EQ(AT(deep), 'a');
}

CASE(any_mapping_can_grow_down)
{
    char *top = hole(1024) + 1023 * PAGE;
    CHECK_EQ(mmap(top, PAGE, RW, ANONYMOUS | MAP_FIXED | MAP_GROWSDOWN, -1, 0), top);
    AT(top - 1) = AT(top - 5 * PAGE) = 1;
    CHECK(IS_MAPPED(top - 3 * PAGE) && !IS_MAPPED(top - 6 * PAGE));
}
