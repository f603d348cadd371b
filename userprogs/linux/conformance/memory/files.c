#include "pages.h"

CASE(private_stores_stay_private)
{
    int fd = lettered_file(2 * PAGE);
    char *start = map(2, RW, MAP_PRIVATE, open("data", O_RDONLY));
    CHECK_EQ(AT(start), 'a');
    AT(start) = AT(start + PAGE) = 'X';
    CHECK(AT(start + 1) == 'a' && AT(start + PAGE + 1) == 'b');
    CHECK(byte_of_file(fd, 0) == 'a' && byte_of_file(fd, PAGE) == 'b');
}

CASE(shared_mappings_agree_with_read_and_write)
{
    int fd = lettered_file(2 * PAGE);
    char *one = map(2, RW, MAP_SHARED, fd), *two = map(2, PROT_READ, MAP_SHARED, fd);
    CHECK_EQ(AT(one), 'a');
    AT(one) = 'X';
    CHECK(AT(two) == 'X' && byte_of_file(fd, 0) == 'X');
    CHECK_EQ(pwrite(fd, "Y", 1, PAGE), 1);
    CHECK_EQ(AT(two + PAGE), 'Y');
    CHECK_EQ(msync(one, 2 * PAGE, MS_SYNC), 0);
    CHECK_EXITS(0, AT(one) = 'Z');
    CHECK_EQ(byte_of_file(fd, 0), 'Z');
}

CASE(the_offset_survives_a_split)
{
    char *start = mmap(NULL, 70 * PAGE, PROT_READ, MAP_PRIVATE, lettered_file(80 * PAGE), 3 * PAGE);
    CHECK_EQ(munmap(start, PAGE), 0);
    CHECK_EQ(munmap(start + 9 * PAGE, PAGE), 0);
    for (int i = 69; i > 0; i--)
        CHECK(i == 9 || AT(start + i * PAGE) == 'a' + (i + 3) % 26);
    CHECK(!IS_MAPPED(start + 9 * PAGE));
}

CASE(past_the_end_come_zeroes_and_then_a_bus_error)
{
    int fd = lettered_file(100);
    char *private = map(2, RW, MAP_PRIVATE, fd), *shared = map(2, RW, MAP_SHARED, fd);
    CHECK(AT(private + 99) == 'a' && AT(private + 100) == 0 && AT(shared + PAGE - 1) == 0);
    CHECK_DIES(SIGBUS, AT(private + PAGE));
    CHECK_DIES(SIGBUS, AT(private + PAGE) = 1);
    CHECK_DIES(SIGBUS, AT(shared + PAGE) = 1);
    CHECK_ERRNO(write(fd, shared + PAGE, 1), EFAULT);
    CHECK_EQ(ftruncate(fd, 2 * PAGE), 0);
    CHECK_EQ(AT(private + PAGE), 0);
}

CASE(an_empty_file_can_be_mapped_but_not_touched)
{
    char *start = map(1, PROT_READ, MAP_SHARED, lettered_file(0));
    CHECK_DIES(SIGBUS, AT(start));
}

CASE(truncation_takes_pages_and_their_copies_back)
{
    int fd = lettered_file(3 * PAGE);
    char *private = map(3, RW, MAP_PRIVATE, fd), *shared = map(3, RW, MAP_SHARED, fd);
    AT(private + 2 * PAGE) = AT(shared + 2 * PAGE) = AT(shared + PAGE + 20) = 'X';
    CHECK_EQ(ftruncate(fd, PAGE + 10), 0);
    CHECK(AT(shared + PAGE + 9) == 'b' && AT(shared + PAGE + 20) == 0);
    CHECK_DIES(SIGBUS, AT(shared + 2 * PAGE));
    CHECK_DIES(SIGBUS, AT(private + 2 * PAGE));
}

CASE(a_mapping_outlives_close_and_unlink)
{
    int fd = lettered_file(2 * PAGE);
    char *start = map(2, RW, MAP_SHARED, fd);
    CHECK(close(fd) == 0 && unlink("data") == 0);
    CHECK_EQ(AT(start + PAGE)++, 'b');
    CHECK_EQ(AT(start + PAGE), 'c');
}

CASE(a_file_can_be_copied_through_its_own_mapping)
{
    int fd = lettered_file(4 * PAGE);
    char *start = map(4, RW, MAP_SHARED, fd);
    CHECK_EQ(pwrite(fd, start, PAGE, 2 * PAGE), PAGE);
    CHECK_EQ(pread(fd, map(4, RW, MAP_SHARED, fd) + 3 * PAGE, PAGE, PAGE), PAGE);
    CHECK(AT(start + 2 * PAGE) == 'a' && AT(start + 3 * PAGE) == 'b');
}

CASE(the_descriptor_must_allow_it)
{
    int fd = lettered_file(PAGE), reader = open("data", O_RDONLY), ends[2];
    CHECK_ERRNO(mmap(NULL, PAGE, RW, MAP_SHARED, reader, 0), EACCES);
    CHECK_ERRNO(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, open("data", O_WRONLY), 0), EACCES);
    CHECK_ERRNO(mprotect(map(1, PROT_READ, MAP_SHARED, reader), PAGE, RW), EACCES);
    CHECK_EQ(mprotect(map(1, PROT_READ, MAP_PRIVATE, reader), PAGE, RW), 0);
    CHECK_ERRNO(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, open("data", O_PATH), 0), EBADF);
    CHECK_ERRNO(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, open(".", O_RDONLY), 0), ENODEV);
    CHECK_EQ(pipe(ends), 0);
    CHECK_ERRNO(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, ends[0], 0), ENODEV);
    CHECK_ERRNO(mmap(NULL, PAGE, RW, MAP_SHARED_VALIDATE | 0x200, fd, 0), EOPNOTSUPP);
    CHECK_ERRNO(mmap(NULL, 2 * PAGE, RW, MAP_SHARED, fd, -PAGE), EOVERFLOW);
}

CASE(msync_checks_its_arguments)
{
    char *start = map(3, RW, MAP_SHARED, lettered_file(3 * PAGE));
    CHECK_EQ(msync(start, 3 * PAGE, MS_ASYNC | MS_INVALIDATE), 0);
    CHECK_ERRNO(msync(start + 1, PAGE, MS_SYNC), EINVAL);
    CHECK_ERRNO(msync(start, PAGE, MS_SYNC | MS_ASYNC), EINVAL);
    CHECK_ERRNO(msync(start, PAGE, 8), EINVAL);
    CHECK_EQ(munmap(start + PAGE, PAGE), 0);
    CHECK_ERRNO(msync(start, 3 * PAGE, MS_SYNC), ENOMEM);
    CHECK_EQ(mlock(start, PAGE), 0);
    CHECK_ERRNO(msync(start, PAGE, MS_INVALIDATE), EBUSY);
}
