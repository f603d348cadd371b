/* What the macros of check.h call. */
#include "check.h"

#include <stdio.h>

#define CORE_DUMPED 0x80

#define FAIL(format, ...) (dprintf(1, "    %s:%d: " format "\n", file, line, __VA_ARGS__), _exit(1))

void check_true(const char *file, int line, const char *text, int value)
{
    if (!value)
        FAIL("%s is false (errno %d)", text, errno);
}

void check_equal(const char *file, int line, const char *text, long left, long right)
{
    if (left != right)
        FAIL("%s: %ld (%#lx) is not %ld (%#lx) (errno %d)", text, left, left, right, right, errno);
}

void check_errno(const char *file, int line, const char *text, long result, int error)
{
    if (result != -1 || errno != error)
        FAIL("%s gave %ld with errno %d, not -1 with errno %d", text, result, errno, error);
}

void check_child(const char *file, int line, pid_t child, int expected_status)
{
    int status = -1;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if ((status & ~CORE_DUMPED) != expected_status)
        FAIL("the child's wait status is %#x, not %#x", status, expected_status);
}

pid_t check_fork(void)
{
    pid_t child = fork();
    CHECK(child >= 0);
    return child;
}
