/* The modes of fallocate. */
#include "support.h"

#include <sys/mman.h>

enum { PAGE = 4096, SIZE = 8 * PAGE, ZERO_RANGE = 0x10, PUNCH = FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE };

static int make_full_file(void)
{
    static char bytes[SIZE];
    int fd = make_file("file", "");
    CHECK_EQ(pwrite(fd, memset(bytes, 'x', SIZE), SIZE, 0), SIZE);
    return fd;
}

static int is_zero_only_within(int fd, int start, int end, int size)
{
    static char bytes[2 * SIZE];
    CHECK_EQ(pread(fd, bytes, sizeof bytes, 0), size);
    for (int at = 0; at < size; at++) {
        if (bytes[at] != (at >= start && at < end ? 0 : 'x'))
            return 0;
    }
    return 1;
}

CASE(a_punched_hole_reads_as_zeroes_and_frees_room)
{
    int fd = make_full_file();
    long before = status_of_fd(fd).st_blocks;
    CHECK_EQ(fallocate(fd, PUNCH, PAGE - 10, 3 * PAGE + 20), 0);
    CHECK(is_zero_only_within(fd, PAGE - 10, 4 * PAGE + 10, SIZE));
    CHECK_EQ(status_of_fd(fd).st_blocks, before - 3 * PAGE / 512);
    CHECK_EQ(lseek(fd, 0, SEEK_HOLE), PAGE);
    CHECK_EQ(lseek(fd, PAGE, SEEK_DATA), 4 * PAGE);
    CHECK_EQ(fallocate(fd, PUNCH, 4 * PAGE, 1L << 32), 0);
    CHECK(is_zero_only_within(fd, PAGE - 10, SIZE, SIZE));
}

CASE(a_punched_hole_shows_in_mappings_but_not_in_private_copies)
{
    int fd = make_full_file();
    volatile char *shared = mmap(NULL, SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    volatile char *private = mmap(NULL, SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE, fd, 0);
    shared[0] = 's';
    private[PAGE] = 'p';
    CHECK_EQ(private[0], 's');
    CHECK_EQ(fallocate(fd, PUNCH, 0, 2 * PAGE), 0);
    CHECK(shared[0] == 0 && shared[PAGE] == 0 && private[0] == 0 && private[PAGE] == 'p');
    shared[0] = 'x';
    CHECK(is_zero_only_within(fd, 1, 2 * PAGE, SIZE));
}

CASE(room_past_the_end_keeps_the_size_until_a_truncation_frees_it)
{
    /* Unlike ext3, which may hold the directory of a case, memory can keep such room. */
    int fd = memfd_create("file", 0);
    PUT(fd, "x");
    CHECK_EQ(fallocate(fd, FALLOC_FL_KEEP_SIZE, 0, SIZE), 0);
    CHECK(status_of_fd(fd).st_size == 1 && status_of_fd(fd).st_blocks == SIZE / 512);
    CHECK_EQ(ftruncate(fd, 2 * PAGE), 0);
    CHECK(is_zero_only_within(fd, 1, 2 * PAGE, 2 * PAGE));
    CHECK_EQ(ftruncate(fd, 2 * PAGE), 0);
    CHECK_EQ(status_of_fd(fd).st_blocks, 2 * PAGE / 512);
}

CASE(a_zeroed_range_keeps_its_room_and_may_grow_the_file)
{
    int fd = make_full_file();

    /* Linux's tmpfs lacks this mode. */
    if (fallocate(fd, ZERO_RANGE | FALLOC_FL_KEEP_SIZE, 5, 3 * PAGE) != 0 && errno == EOPNOTSUPP && !is_keos())
        return;
    CHECK(is_zero_only_within(fd, 5, 3 * PAGE + 5, SIZE) && status_of_fd(fd).st_blocks >= SIZE / 512);
    CHECK_EQ(fallocate(fd, ZERO_RANGE, PAGE, SIZE), 0);
    CHECK(is_zero_only_within(fd, 5, SIZE + PAGE, SIZE + PAGE));
}

CASE(modes_and_seals_are_checked)
{
    int fd = make_full_file(), sealed = memfd_create("sealed", MFD_ALLOW_SEALING);
    CHECK_ERRNO(fallocate(fd, FALLOC_FL_PUNCH_HOLE, 0, 1), EOPNOTSUPP);
    CHECK_ERRNO(fallocate(fd, PUNCH | ZERO_RANGE, 0, 1), EOPNOTSUPP);
    CHECK_ERRNO(fallocate(fd, 0x4000, 0, 1), EOPNOTSUPP);
    CHECK_ERRNO(fallocate(open("file", O_RDONLY), PUNCH, 0, 1), EBADF);
    CHECK_EQ(fcntl(sealed, F_ADD_SEALS, F_SEAL_WRITE | F_SEAL_GROW), 0);
    CHECK_ERRNO(fallocate(sealed, PUNCH, 0, 1), EPERM);
    CHECK_ERRNO(fallocate(sealed, FALLOC_FL_KEEP_SIZE, 0, 1), EPERM);
}
