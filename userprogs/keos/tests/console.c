/* Descriptors 0, 1 and 2. The kernel's test gives every case the input "scripted". */
#include "check.h"

CASE(each_goes_one_way_and_has_no_position)
{
    char byte;
    CHECK_EQ(write(STDIN, "a", 1), -EINVAL);
    CHECK_EQ(read(STDOUT, &byte, 1), -EINVAL);
    CHECK_EQ(read(STDERR, &byte, 1), -EINVAL);
    CHECK_EQ(write(STDOUT, "a", 0), 0);
    for (int fd = STDIN; fd <= STDERR; fd++) {
        CHECK_EQ(seek(fd, 0, SEEK_SET), -EINVAL);
        CHECK_EQ(tell(fd), -EINVAL);
        CHECK_EQ(mmap(AREA, PAGE_SIZE, PROT_READ, fd, 0), -EINVAL);
    }
}

CASE(scripted_input_keeps_the_rest_and_then_gives_zero)
{
    char text[16] = "";
    CHECK_EQ(read(STDIN, text, 3), 3);
    CHECK_EQ(read(STDIN, text + 3, 10), 5);
    CHECK_EQ(read(STDIN, text, 10), 0);
    CHECK_EQ(strcmp(text, "scripted"), 0);
    CHECK_EQ(read(STDIN, NULL, 10), -EFAULT);
}

CASE(they_close_independently)
{
    CHECK_EQ(close(STDIN), 0);
    CHECK_EQ(close(STDOUT), 0);
    CHECK_EQ(write(STDOUT, "a", 1), -EBADF);
    CHECK_EQ(write(STDERR, "a", 1), 1);

    /* The number is now an ordinary file's. */
    CHECK_EQ(make_file("file", "abc", O_RDWR), STDIN);
    CHECK_EQ(seek(STDIN, 0, SEEK_END), 3);
    CHECK_EQ(write(STDIN, "d", 1), 1);
}
