/* Extended attributes. */
#include "support.h"

#include <sys/xattr.h>

static int has_value(const char *path, const char *name, const char *expected)
{
    char found[600];
    ssize_t length = getxattr(path, name, found, sizeof found);
    return length == (ssize_t)strlen(expected) && memcmp(found, expected, length) == 0;
}

/* A security module of the host may add names of its own. */
static int count_listed(const char *path, const char *prefix)
{
    char names[1000];
    ssize_t length = listxattr(path, names, sizeof names);
    CHECK_EQ(listxattr(path, NULL, 0), length);
    int count = 0;
    for (char *name = names; name < names + length; name += strlen(name) + 1)
        count += strncmp(name, prefix, strlen(prefix)) == 0;
    return count;
}

CASE(are_set_replaced_listed_and_removed)
{
    int fd = make_file("file", "");
    char large[501] = {0};
    memset(large, 'v', sizeof large - 1);
    CHECK_EQ(setxattr("file", "user.a", "one", 3, 0), 0);
    CHECK_EQ(fsetxattr(fd, "user.empty", NULL, 0, XATTR_CREATE), 0);
    CHECK(has_value("file", "user.a", "one") && has_value("file", "user.empty", ""));
    CHECK_EQ(lsetxattr("file", "user.a", large, strlen(large), XATTR_REPLACE), 0);
    CHECK(has_value("file", "user.a", large));
    CHECK_EQ(count_listed("file", "user."), 2);

    CHECK_ERRNO(setxattr("file", "user.a", "x", 1, XATTR_CREATE), EEXIST);
    CHECK_ERRNO(setxattr("file", "user.b", "x", 1, XATTR_REPLACE), ENODATA);
    CHECK_EQ(fremovexattr(fd, "user.a"), 0);
    CHECK_ERRNO(removexattr("file", "user.a"), ENODATA);
    CHECK_ERRNO(getxattr("file", "user.a", NULL, 0), ENODATA);
    CHECK_EQ(count_listed("file", "user."), 1);
}

CASE(belong_to_the_node_and_not_to_its_name)
{
    make_file("file", "");
    CHECK(mkdir("folder", 0755) == 0 && symlink("file", "link") == 0 && link("file", "twin") == 0);
    CHECK(setxattr("link", "user.a", "1", 1, 0) == 0 && setxattr("folder", "user.a", "2", 1, 0) == 0);
    CHECK(unlink("file") == 0 && rename("folder", "moved") == 0);
    CHECK(has_value("twin", "user.a", "1") && has_value("moved", "user.a", "2"));
    CHECK_ERRNO(lsetxattr("link", "user.a", "1", 1, 0), EPERM);
    CHECK_ERRNO(lgetxattr("link", "user.a", NULL, 0), ENODATA);
}

CASE(check_their_arguments)
{
    static char huge[65537];
    char name[300] = "user.", small[2];
    make_file("file", "");
    CHECK_EQ(setxattr("file", "user.a", "three", 5, 0), 0);
    CHECK_EQ(getxattr("file", "user.a", NULL, 0), 5);
    CHECK_ERRNO(getxattr("file", "user.a", small, sizeof small), ERANGE);
    CHECK_ERRNO(listxattr("file", small, sizeof small), ERANGE);
    CHECK_ERRNO(syscall(SYS_getxattr, "file", "user.a", BAD_ADDRESS, 9), EFAULT);
    CHECK_ERRNO(syscall(SYS_setxattr, "file", "user.a", BAD_ADDRESS, 9, 0), EFAULT);
    CHECK_ERRNO(setxattr("file", "user.a", huge, sizeof huge, 0), E2BIG);
    CHECK_ERRNO(setxattr("file", "user.a", "x", 1, 4), EINVAL);
    CHECK_ERRNO(setxattr("file", "", "x", 1, 0), ERANGE);
    CHECK_ERRNO(setxattr("file", "user.", "x", 1, 0), EINVAL);
    CHECK_ERRNO(setxattr("file", "nobody.a", "x", 1, 0), EOPNOTSUPP);
    memset(name + 5, 'n', 250);
    CHECK_EQ(setxattr("file", name, "x", 1, 0), 0);
    CHECK_ERRNO(setxattr("file", strcat(name, "n"), "x", 1, 0), ERANGE);
    CHECK(has_value("file", "user.a", "three"));
}
