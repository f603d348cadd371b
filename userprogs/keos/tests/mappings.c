/* mmap, munmap and get_phys. */
#include "check.h"

#define READ_WRITE (PROT_READ | PROT_WRITE)
#define RET 0xC3

CASE(placement_is_exact)
{
    map_zeroes((void *)0x1000, 1)[PAGE_SIZE - 1] = 1;
    map_zeroes((void *)0x7FFF47460000, PAGE_SIZE + 1)[2 * PAGE_SIZE - 1] = 1;
    char *large = map_zeroes((void *)0x10000000, 4 << 20);
    CHECK_EQ(large[(4 << 20) - 1], 0);
}

CASE(bad_addresses_and_lengths_are_refused)
{
    CHECK_EQ(mmap(NULL, PAGE_SIZE, PROT_READ, -1, 0), -EINVAL);
    CHECK_EQ(mmap(AREA + 1, PAGE_SIZE, PROT_READ, -1, 0), -EINVAL);
    CHECK_EQ(mmap(KERNEL_ADDRESS, PAGE_SIZE, PROT_READ, -1, 0), -EINVAL);
    CHECK_EQ(mmap(NON_CANONICAL, PAGE_SIZE, PROT_READ, -1, 0), -EINVAL);
    CHECK_EQ(mmap(AREA, -PAGE_SIZE, PROT_READ, -1, 0), -EINVAL);
    CHECK_EQ(mmap(AREA, -1, PROT_READ, -1, 0), -EINVAL);
    CHECK_EQ(mmap(AREA, 0, PROT_READ, -1, 0), -EINVAL);
}

CASE(an_overlap_maps_nothing)
{
    map_zeroes(AREA + PAGE_SIZE, PAGE_SIZE)[0] = 5;
    CHECK_EQ(mmap(AREA, 3 * PAGE_SIZE, READ_WRITE, -1, 0), -EINVAL);
    CHECK_EQ(mmap((void *)0x401000, PAGE_SIZE, READ_WRITE, -1, 0), -EINVAL);
    CHECK_EQ(mmap((void *)0x47470000, PAGE_SIZE, READ_WRITE, -1, 0), -EINVAL);
    CHECK_EQ(AREA[PAGE_SIZE], 5);
    map_zeroes(AREA, PAGE_SIZE);
    map_zeroes(AREA + 2 * PAGE_SIZE, PAGE_SIZE);
}

CASE(only_a_file_with_contents_can_be_mapped)
{
    CHECK_EQ(mmap(AREA, PAGE_SIZE, PROT_READ, 9, 0), -EBADF);
    CHECK_EQ(mmap(AREA, PAGE_SIZE, PROT_READ, open("/", O_RDONLY), 0), -EINVAL);
    CHECK_EQ(mmap(AREA, PAGE_SIZE, PROT_READ, make_file("empty", "", O_RDONLY), 0), -EINVAL);
}

CASE(a_file_mapping_is_private_and_outlives_its_file)
{
    char byte;
    int fd = make_file("file", "hello", O_RDONLY);
    CHECK_EQ(mmap(AREA, 5, READ_WRITE, fd, 0), AREA);
    CHECK_EQ(mmap(AREA + PAGE_SIZE, 5, PROT_READ, fd, 0), AREA + PAGE_SIZE);
    AREA[0] = AREA[PAGE_SIZE - 1] = 'j';
    CHECK_EQ(read(fd, &byte, 1), 1);
    CHECK_EQ(byte, 'h');
    CHECK_EQ(close(fd), 0);
    CHECK_EQ(unlink("file"), 0);
    CHECK_EQ(strcmp(AREA, "jello"), 0);
    CHECK_EQ(strcmp(AREA + PAGE_SIZE, "hello"), 0);
    CHECK_EQ(AREA[2 * PAGE_SIZE - 1], 0);
}

CASE(all_three_protections_go_together)
{
    CHECK_EQ(mmap(AREA, PAGE_SIZE, READ_WRITE | PROT_EXEC, -1, 0), AREA);
    *(volatile unsigned char *)AREA = RET;
    ((void (*)(void))AREA)();
}

FATAL_CASE(a_store_needs_prot_write)
{
    CHECK_EQ(mmap(AREA, PAGE_SIZE, PROT_READ, -1, 0), AREA);
    *(volatile char *)AREA = 1;
}

FATAL_CASE(a_jump_needs_prot_exec)
{
    *(volatile unsigned char *)map_zeroes(AREA, PAGE_SIZE) = RET;
    ((void (*)(void))AREA)();
}

CASE(munmap_removes_one_whole_mapping)
{
    map_zeroes(AREA, PAGE_SIZE)[0] = 1;
    char *middle = map_zeroes(AREA + PAGE_SIZE, 2 * PAGE_SIZE);
    map_zeroes(AREA + 3 * PAGE_SIZE, PAGE_SIZE)[0] = 3;
    middle[PAGE_SIZE] = 2;
    CHECK_EQ(munmap(middle + PAGE_SIZE), -EINVAL);
    CHECK_EQ(munmap(NULL), -EINVAL);
    CHECK_EQ(munmap(KERNEL_ADDRESS), -EINVAL);
    CHECK_EQ(munmap(middle), 0);
    CHECK_EQ(munmap(middle), -EINVAL);
    CHECK_EQ(map_zeroes(middle, 2 * PAGE_SIZE)[PAGE_SIZE], 0);
    CHECK(AREA[0] == 1 && AREA[3 * PAGE_SIZE] == 3);
}

FATAL_CASE(an_unmapped_page_is_gone)
{
    volatile char *page = map_zeroes(AREA, PAGE_SIZE);
    page[0] = 1;
    CHECK_EQ(munmap(AREA), 0);
    (void)page[0];
}

CASE(get_phys_shows_the_frame_and_its_flags)
{
    const long present_writable_user = 7, no_execute = 1L << 63, frame = 0x000FFFFFFFFFF000;
    CHECK_EQ(*(volatile char *)map_zeroes(AREA, PAGE_SIZE), 0);
    CHECK_EQ(get_phys(AREA + 123, PHYS_ADDRESS) - get_phys(AREA, PHYS_ADDRESS), 123);
    const long expected = present_writable_user | no_execute;
    CHECK_EQ(get_phys(AREA, PHYS_FLAGS) & (expected | frame), expected);
    CHECK_EQ(get_phys(AREA, 7), get_phys(AREA, PHYS_FLAGS));
    CHECK_EQ(get_phys(get_phys, PHYS_FLAGS) & (present_writable_user | no_execute), 5);
    CHECK_EQ(get_phys(UNMAPPED, PHYS_ADDRESS), -EINVAL);
    CHECK_EQ(get_phys(NON_CANONICAL, PHYS_ADDRESS), -EINVAL);
    CHECK_EQ(get_phys(KERNEL_ADDRESS, PHYS_ADDRESS), -EINVAL);
}
