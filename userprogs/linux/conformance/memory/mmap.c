#include "pages.h"

#include <sys/resource.h>

CASE(anonymous_memory_is_zero_even_when_reused)
{
    for (int round = 0; round < 2; round++) {
        char *start = map(300, RW, ANONYMOUS, -1);
        for (long at = 0; at < 300 * PAGE; at += 1021) {
            CHECK_EQ(AT(start + at), 0);
            AT(start + at) = 1;
        }
        CHECK_EQ(munmap(start, 300 * PAGE), 0);
    }
}

CASE(bad_arguments)
{
    CHECK_ERRNO(mmap(NULL, 0, RW, ANONYMOUS, -1, 0), EINVAL);
    CHECK_ERRNO(mmap(NULL, PAGE, RW, MAP_ANONYMOUS, -1, 0), EINVAL);
    CHECK_ERRNO(mmap(NULL, PAGE, RW, MAP_PRIVATE, -1, 0), EBADF);
    CHECK_ERRNO(syscall(SYS_mmap, NULL, PAGE, RW, ANONYMOUS, -1, 1L), EINVAL);
    CHECK_ERRNO(syscall(SYS_mmap, NULL, -1L, RW, ANONYMOUS, -1, 0L), ENOMEM);
    CHECK_ERRNO(mmap(NULL, 1L << 60, PROT_NONE, ANONYMOUS, -1, 0), ENOMEM);
    CHECK_ERRNO(mmap(hole(2) + 1, PAGE, RW, ANONYMOUS | MAP_FIXED, -1, 0), EINVAL);
    CHECK_ERRNO(mmap((void *)(-2 * PAGE), PAGE, RW, ANONYMOUS | MAP_FIXED, -1, 0), ENOMEM);
    CHECK_ERRNO(mmap(NULL, PAGE, RW, MAP_SHARED | MAP_ANONYMOUS | MAP_GROWSDOWN, -1, 0), EINVAL);
}

CASE(a_hint_is_followed_only_where_there_is_room)
{
    char *wanted = hole(8) + 2 * PAGE;
    CHECK_EQ(mmap(wanted + 5, PAGE, RW, ANONYMOUS, -1, 0), wanted);
    AT(wanted) = 7;
    char *other = mmap(wanted, PAGE, RW, ANONYMOUS, -1, 0);
    CHECK(other != MAP_FAILED && other != wanted);
    CHECK_EQ(AT(wanted), 7);
}

CASE(fixed_replaces_and_noreplace_does_not)
{
    char *start = numbered_pages(3);
    CHECK_ERRNO(mmap(start + PAGE, PAGE, RW, ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0), EEXIST);
    CHECK_EQ(AT(start + PAGE), 2);
    CHECK_EQ(mmap(start + PAGE, PAGE, RW, ANONYMOUS | MAP_FIXED, -1, 0), start + PAGE);
    CHECK(AT(start) == 1 && AT(start + PAGE) == 0 && AT(start + 2 * PAGE) == 3);
}

CASE(low_mappings_fit_in_31_bits)
{
    CHECK((long)map(16, RW, ANONYMOUS | MAP_32BIT, -1) + 16 * PAGE <= 1L << 31);
}

CASE(a_huge_reservation_is_committed_in_parts)
{
    long size = 256 * 1024 * MIB;
    char *start = map(size / PAGE, PROT_NONE, ANONYMOUS | MAP_NORESERVE, -1);
    for (long at = 0; at < size; at += size / 8) {
        CHECK_EQ(mprotect(start + at, 2 * PAGE, RW), 0);
        AT(start + at + PAGE) = 5;
    }
    CHECK_EXITS(5, _exit(AT(start + size / 2 + PAGE)));
    CHECK_DIES(SIGSEGV, AT(start + 2 * PAGE));
    CHECK_EQ(munmap(start, size), 0);
}

CASE(unmapping_a_part_leaves_the_rest)
{
    char *start = numbered_pages(7);
    CHECK_EQ(munmap(start, 1), 0);
    CHECK_EQ(munmap(start + 3 * PAGE, PAGE), 0);
    CHECK_EQ(munmap(start + 6 * PAGE, PAGE), 0);
    for (int i = 0; i < 7; i++)
        CHECK(i % 3 == 0 ? !IS_MAPPED(start + i * PAGE) : AT(start + i * PAGE) == i + 1);
    CHECK_DIES(SIGSEGV, AT(start + 3 * PAGE));
    CHECK_EQ(munmap(start, 7 * PAGE), 0);
    CHECK_EQ(munmap(start, 7 * PAGE), 0);
    CHECK(!IS_MAPPED(start + PAGE) && !IS_MAPPED(start + 5 * PAGE));
}

CASE(unmapping_with_bad_arguments)
{
    char *start = numbered_pages(1);
    CHECK_ERRNO(munmap(start + 1, PAGE), EINVAL);
    CHECK_ERRNO(munmap(start, 0), EINVAL);
    CHECK_ERRNO(munmap(start, -PAGE), EINVAL);
    CHECK_ERRNO(munmap((void *)(-2 * PAGE), PAGE), EINVAL);
    CHECK_EQ(AT(start), 1);
}

CASE(fork_separates_private_pages)
{
    char *start = numbered_pages(100);
    int gate[2];
    CHECK_EQ(pipe(gate), 0);
    pid_t child = SPAWN({
        CHECK_EQ(read(gate[0], start + 1, 1), 1);
        for (int i = 0; i < 100; i++)
            CHECK_EQ(AT(start + i * PAGE)++, i + 1);
    });
    for (int i = 0; i < 50; i++)
        AT(start + i * PAGE) = 0;
    CHECK_EQ(write(gate[1], "x", 1), 1);
    CHECK_EXITED(child, 0);
    CHECK_EQ(AT(start + 1), 0);
    for (int i = 0; i < 100; i++)
        CHECK_EQ(AT(start + i * PAGE), i < 50 ? 0 : i + 1);
}

CASE(fork_keeps_shared_pages_together)
{
    char *start = map(3, RW, MAP_SHARED | MAP_ANONYMOUS, -1);
    AT(start) = 1;
    CHECK_EQ(munmap(start + PAGE, PAGE), 0);
    CHECK_EXITS(0, AT(start) += 1, AT(start + 2 * PAGE) = 9);
    CHECK(AT(start) == 2 && AT(start + 2 * PAGE) == 9);
}

CASE(dev_zero_maps_fresh_memory)
{
    int fd = open("/dev/zero", O_RDWR);
    char *private = map(1, RW, MAP_PRIVATE, fd), *shared = map(1, RW, MAP_SHARED, fd);
    CHECK_EXITS(0, AT(private) = AT(shared) = 3);
    CHECK(AT(private) == 0 && AT(shared) == 3);
}

CASE(the_address_space_limit_holds)
{
    CHECK_EQ(setrlimit(RLIMIT_AS, &(struct rlimit){64 * MIB, 64 * MIB}), 0);
    CHECK_ERRNO(mmap(NULL, 64 * MIB, PROT_NONE, ANONYMOUS, -1, 0), ENOMEM);
    char *start = map(40 * MIB / PAGE, PROT_NONE, ANONYMOUS, -1);
    CHECK_EQ(mmap(start, 40 * MIB, PROT_NONE, ANONYMOUS | MAP_FIXED, -1, 0), start);
    CHECK_ERRNO(mremap(start, 40 * MIB, 80 * MIB, MREMAP_MAYMOVE), ENOMEM);
}

CASE(the_data_limit_counts_private_writable_memory)
{
    CHECK_EQ(setrlimit(RLIMIT_DATA, &(struct rlimit){64 * MIB, 64 * MIB}), 0);
    char *reserved = map(80 * MIB / PAGE, PROT_NONE, ANONYMOUS, -1), *data = map(40 * MIB / PAGE, RW, ANONYMOUS, -1);
    map(30 * MIB / PAGE, RW, MAP_SHARED | MAP_ANONYMOUS, -1);
    CHECK_ERRNO(mmap(NULL, 30 * MIB, RW, ANONYMOUS, -1, 0), ENOMEM);
    CHECK_ERRNO(mprotect(reserved, 30 * MIB, RW), ENOMEM);
    CHECK_ERRNO(mremap(data, 40 * MIB, 70 * MIB, MREMAP_MAYMOVE), ENOMEM);
    long end = syscall(SYS_brk, 0);
    CHECK_EQ(syscall(SYS_brk, end + 30 * MIB), end);
    CHECK_EQ(munmap(data, 40 * MIB), 0);
    CHECK_EQ(mprotect(reserved, 30 * MIB, RW), 0);
}

CASE(proc_lists_split_and_merged_areas)
{
    char *start = map(5, PROT_NONE, ANONYMOUS, -1), maps[8192] = {0}, line[64];
    CHECK_EQ(mprotect(start + PAGE, PAGE, PROT_READ), 0);
    CHECK_EQ(mprotect(start + 2 * PAGE, 2 * PAGE, PROT_READ), 0);
    CHECK(fread(maps, 1, sizeof maps - 1, fopen("/proc/self/maps", "r")) > 0);
    sprintf(line, "%lx-%lx r--p 00000000 00:00 0 \n", (long)start + PAGE, (long)start + 4 * PAGE);
    CHECK(strstr(maps, line));
    CHECK(strstr(maps, "[stack]"));
}
