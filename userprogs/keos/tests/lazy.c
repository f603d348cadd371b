/* What holds only with the lazy pager: pages come on first use, and fork shares them. */
#include "check.h"

#define WRITABLE 2

static long frame;

CASE(get_phys_brings_no_page_in)
{
    char *last = map_zeroes((void *)0x10000000, 64 << 20) + (64 << 20) - 1;
    CHECK_EQ(get_phys(last, PHYS_ADDRESS), -EINVAL);
    CHECK_EQ(get_phys(last, PHYS_FLAGS), -EINVAL);
    *last = 1;
    CHECK(get_phys(last, PHYS_ADDRESS) > 0);
}

static void check_shared(void)
{
    CHECK_EQ(get_phys(AREA, PHYS_ADDRESS), frame);
    CHECK_EQ(get_phys(AREA, PHYS_FLAGS) & WRITABLE, 0);
}

static void check_moved(void)
{
    CHECK(get_phys(AREA, PHYS_ADDRESS) != frame);
    CHECK_EQ(get_phys(AREA, PHYS_FLAGS) & WRITABLE, WRITABLE);
}

static void store_directly(void)
{
    check_shared();
    AREA[0] = 2;
    check_moved();
}

static void store_through_read(void)
{
    check_shared();
    CHECK_EQ(read(open("file", O_RDONLY), AREA, 1), 1);
    check_moved();
}

CASE(the_first_to_store_after_fork_moves)
{
    make_file("file", "x", O_RDONLY);
    map_zeroes(AREA, PAGE_SIZE)[0] = 1;
    frame = get_phys(AREA, PHYS_ADDRESS);
    CHECK(survives_in_child(store_directly));
    CHECK(survives_in_child(store_through_read));
    check_shared();
    CHECK_EQ(AREA[0], 1);
}

CASE(a_file_page_that_was_only_read_is_writable_and_then_shared)
{
    CHECK_EQ(mmap(AREA, PAGE_SIZE, PROT_READ | PROT_WRITE, make_file("file", "x", O_RDONLY), 0), AREA);
    CHECK_EQ(*(volatile char *)AREA, 'x');
    CHECK_EQ(get_phys(AREA, PHYS_FLAGS) & WRITABLE, WRITABLE);
    frame = get_phys(AREA, PHYS_ADDRESS);
    CHECK(survives_in_child(store_directly));
    check_shared();
}
