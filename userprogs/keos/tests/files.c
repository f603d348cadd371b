/* open, read, write, seek, tell, close and fsync. */
#include "check.h"

#define MAX_DESCRIPTORS 1024

CASE(open_neither_creates_nor_truncates)
{
    struct stat status;
    CHECK_EQ(open("missing", O_RDWR), -ENOENT);
    CHECK_EQ(make_file("file", "hello", O_WRONLY), 3);
    CHECK_EQ(stat("file", &status), 0);
    CHECK_EQ(status.size, 5);
    CHECK_EQ(open("file", 9999), -EINVAL);
    CHECK_EQ(open("file", 3), -EINVAL);
    CHECK_EQ(open("/", O_RDWR), 4);
}

CASE(the_lowest_number_is_used_up_to_the_limit)
{
    int ends[2];
    CHECK_EQ(create("file"), 0);
    for (int fd = 3; fd < MAX_DESCRIPTORS; fd++)
        CHECK_EQ(open("file", O_RDONLY), fd);
    CHECK_EQ(open("file", O_RDONLY), -EMFILE);
    CHECK_EQ(close(500), 0);
    CHECK_EQ(pipe(ends), -EMFILE);
    CHECK_EQ(open("file", O_RDONLY), 500);
}

CASE(each_open_has_its_own_position)
{
    char text[8] = "";
    int first = make_file("file", "abcdef", O_RDWR), second = open("file", O_RDONLY);
    CHECK_EQ(read(first, text, 2), 2);
    CHECK_EQ(tell(first), 2);
    CHECK_EQ(tell(second), 0);
    CHECK_EQ(write(first, "XYZWV", 5), 5);
    CHECK_EQ(read(second, text, 0), 0);
    CHECK_EQ(read(second, text, sizeof text), 7);
    CHECK_EQ(strcmp(text, "abXYZWV"), 0);
    CHECK_EQ(read(second, text, 1), 0);
    CHECK_EQ(fsync(first), 0);
}

CASE(the_wrong_direction_and_directories_are_refused)
{
    char byte;
    int reader = make_file("file", "a", O_RDONLY), writer = open("file", O_WRONLY), directory = open("/", O_RDWR);
    CHECK_EQ(write(reader, "b", 1), -EINVAL);
    CHECK_EQ(read(writer, &byte, 1), -EINVAL);
    CHECK_EQ(read(directory, &byte, 1), -EISDIR);
    CHECK_EQ(write(directory, "b", 1), -EISDIR);
    CHECK_EQ(seek(directory, 0, SEEK_SET), -EINVAL);
    CHECK_EQ(tell(directory), -EINVAL);
}

CASE(a_descriptor_that_is_not_open_gives_ebadf)
{
    static const int numbers[] = {-1, 3, MAX_DESCRIPTORS, 0x7fffffff};
    struct dirent entry;
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        CHECK_EQ(read(numbers[i], &entry, 1), -EBADF);
        CHECK_EQ(write(numbers[i], "a", 1), -EBADF);
        CHECK_EQ(seek(numbers[i], 0, SEEK_SET), -EBADF);
        CHECK_EQ(tell(numbers[i]), -EBADF);
        CHECK_EQ(close(numbers[i]), -EBADF);
        CHECK_EQ(readdir(numbers[i], &entry, 1), -EBADF);
        CHECK_EQ(fsync(numbers[i]), -EBADF);
    }
}

CASE(seek_may_go_past_the_end_but_not_before_the_start)
{
    char bytes[4];
    int fd = make_file("file", "abcdef", O_RDWR);
    CHECK_EQ(seek(fd, -2, SEEK_END), 4);
    CHECK_EQ(seek(fd, -1, SEEK_CUR), 3);
    CHECK_EQ(seek(fd, -4, SEEK_CUR), -EINVAL);
    CHECK_EQ(seek(fd, 0, 3), -EINVAL);
    CHECK_EQ(tell(fd), 3);
    CHECK_EQ(seek(fd, 1L << 40, SEEK_SET), 1L << 40);
    CHECK_EQ(read(fd, bytes, 1), 0);
    CHECK_EQ(seek(fd, 8, SEEK_SET), 8);
    CHECK_EQ(write(fd, "z", 1), 1);
    CHECK_EQ(seek(fd, 5, SEEK_SET), 5);
    CHECK_EQ(read(fd, bytes, 4), 4);
    CHECK_EQ(memcmp(bytes, "f\0\0z", 4), 0);
}

CASE(bad_pointers_give_efault)
{
    void *const bad[] = {NULL, KERNEL_ADDRESS, NON_CANONICAL, UNMAPPED};
    struct stat status;
    int fd = make_file("file", "abcdef", O_RDWR), directory = open("/", O_RDONLY);
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        CHECK_EQ(open(bad[i], O_RDONLY), -EFAULT);
        CHECK_EQ(read(fd, bad[i], 1), -EFAULT);
        CHECK_EQ(write(fd, bad[i], 1), -EFAULT);
        CHECK_EQ(pipe(bad[i]), -EFAULT);
        CHECK_EQ(create(bad[i]), -EFAULT);
        CHECK_EQ(mkdir(bad[i]), -EFAULT);
        CHECK_EQ(unlink(bad[i]), -EFAULT);
        CHECK_EQ(chdir(bad[i]), -EFAULT);
        CHECK_EQ(readdir(directory, bad[i], 1), -EFAULT);
        CHECK_EQ(stat(bad[i], &status), -EFAULT);
        CHECK_EQ(stat("file", bad[i]), -EFAULT);
    }
    CHECK_EQ(read(fd, (void *)"read-only", 1), -EFAULT);
    CHECK_EQ(tell(fd), 0);
    CHECK_EQ(open("file", O_RDONLY), directory + 1);
    CHECK_EQ(seek(fd, 0, SEEK_END), 6);
    CHECK_EQ(read(fd, NULL, 1), -EFAULT);
}

CASE(the_whole_length_of_a_buffer_counts)
{
    int fd = make_file("file", "abcdef", O_RDWR);
    char *end = map_zeroes(AREA, PAGE_SIZE) + PAGE_SIZE;
    CHECK_EQ(read(fd, end - 10, 11), -EFAULT);
    CHECK_EQ(write(fd, end - 10, 11), -EFAULT);
    CHECK_EQ(write(fd, end - 10, -1), -EFAULT);
    memcpy(end - 4, "file", 4);
    CHECK_EQ(open(end - 4, O_RDONLY), -EFAULT);

    map_zeroes(end, PAGE_SIZE);
    CHECK(open(end - 4, O_RDONLY) > fd);
    CHECK_EQ(read(fd, end - 3, 11), 6);
    CHECK_EQ(strcmp(end - 3, "abcdef"), 0);
}
