/* Names, directories and attributes. */
#include "support.h"

#include <dirent.h>
#include <limits.h>
#include <stdint.h>
#include <sys/statfs.h>
#include <sys/time.h>
#include <time.h>

#define RENAME_NOREPLACE 1
#define RENAME_EXCHANGE 2
#define STATX_BASIC_STATS 0x7FF

#define rename_with(from, to, flags) syscall(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, flags)

CASE(making_and_removing_directories)
{
    CHECK_EQ(mkdir("a/", 0755), 0);
    int directory = open("a", O_RDONLY);
    CHECK_EQ(mkdirat(directory, "b", 0755), 0);
    make_file("file", "");
    CHECK_ERRNO(mkdir("a", 0755), EEXIST);
    CHECK_ERRNO(mkdir("x/y", 0755), ENOENT);
    CHECK_ERRNO(rmdir("a"), ENOTEMPTY);
    CHECK_ERRNO(rmdir("a/b/."), EINVAL);
    CHECK_ERRNO(rmdir("file"), ENOTDIR);
    CHECK_ERRNO(unlink("a"), EISDIR);
    CHECK_ERRNO(unlinkat(directory, "b", 1), EINVAL);
    CHECK_EQ(unlinkat(directory, "b", AT_REMOVEDIR), 0);
    CHECK_EQ(rmdir("a"), 0);
    CHECK_ERRNO(openat(directory, "late", O_CREAT, 0600), ENOENT);
}

CASE(hard_links)
{
    int fd = make_file("one", "shared");
    CHECK_EQ(symlink("one", "soft"), 0);
    CHECK_EQ(link("one", "two"), 0);
    CHECK_EQ(link("soft", "also soft"), 0);
    CHECK_EQ(linkat(AT_FDCWD, "soft", AT_FDCWD, "three", AT_SYMLINK_FOLLOW), 0);
    CHECK(S_ISLNK(status_of("also soft").st_mode));
    CHECK(status_of("three").st_nlink == 3 && status_of("three").st_ino == status_of_fd(fd).st_ino);
    CHECK_ERRNO(link("one", "two"), EEXIST);
    CHECK_ERRNO(link(".", "directory"), EPERM);
    CHECK_ERRNO(link("/dev/null", "elsewhere"), EXDEV);
    CHECK_ERRNO(linkat(AT_FDCWD, "one", AT_FDCWD, "four", 1), EINVAL);
    CHECK(unlink("one") == 0 && unlink("two") == 0 && unlink("three") == 0);
    CHECK_EQ(status_of_fd(fd).st_nlink, 0);
    CHECK_READ(fd, "shared");
}

CASE(symbolic_links)
{
    char text[4];
    CHECK_EQ(symlinkat("some/where", open(".", O_RDONLY), "link"), 0);
    CHECK(readlink("link", text, sizeof text) == 4 && memcmp(text, "some", 4) == 0);
    CHECK(status_of("link").st_size == 10 && status_of("link").st_mode == (S_IFLNK | 0777));
    CHECK_ERRNO(stat("link", &(struct stat){0}), ENOENT);
    CHECK_ERRNO(readlink(".", text, sizeof text), EINVAL);
    CHECK_ERRNO(syscall(SYS_readlink, "link", text, 0), EINVAL);
    CHECK_ERRNO(readlink("link", BAD_ADDRESS, 4), EFAULT);
    CHECK_ERRNO(symlink("", "empty"), ENOENT);
}

CASE(renaming)
{
    make_file("a", "A");
    make_file("b", "B");
    CHECK(mkdir("d", 0755) == 0 && mkdir("d/e", 0755) == 0);
    CHECK_ERRNO(rename("a", "d"), EISDIR);
    CHECK_ERRNO(rename("d", "a"), ENOTDIR);
    CHECK_ERRNO(rename("d", "d/e/f"), EINVAL);
    CHECK_ERRNO(rename_with("a", "b", RENAME_NOREPLACE), EEXIST);
    CHECK_ERRNO(rename_with("a", "b", RENAME_NOREPLACE | RENAME_EXCHANGE), EINVAL);
    CHECK_EQ(rename_with("a", "b", RENAME_EXCHANGE), 0);
    CHECK_FILE("a", "B");
    CHECK_EQ(renameat(AT_FDCWD, "b", open("d/e", O_RDONLY), "../../a"), 0);
    CHECK_FILE("a", "A");
    CHECK_ERRNO(access("b", F_OK), ENOENT);
}

CASE(listing)
{
    enum { COUNT = 40 };
    char name[16], buffer[64], seen[COUNT] = {0};
    for (int index = 0; index < COUNT; index++) {
        snprintf(name, sizeof name, "%d", index);
        CHECK_EQ(index % 2 ? mkdir(name, 0755) : mknod(name, S_IFIFO | 0600, 0), 0);
    }

    int fd = open(".", O_RDONLY), total = 0;
    CHECK_ERRNO(syscall(SYS_getdents64, fd, buffer, 8), EINVAL);
    CHECK_ERRNO(syscall(SYS_getdents64, fd, BAD_ADDRESS, 64), EFAULT);
    CHECK_ERRNO(syscall(SYS_getdents64, 1, buffer, 64), ENOTDIR);
    while (syscall(SYS_getdents64, fd, buffer, sizeof buffer) > 0) {
        /* Takes only the first entry of each batch, and goes on from its offset. */
        struct dirent entry;
        memcpy(&entry, buffer, sizeof buffer);
        CHECK_EQ(lseek(fd, entry.d_off, SEEK_SET), entry.d_off);
        total++;
        if (entry.d_name[0] == '.')
            continue;
        CHECK_EQ(entry.d_type, atoi(entry.d_name) % 2 ? DT_DIR : DT_FIFO);
        CHECK_EQ(entry.d_ino, status_of(entry.d_name).st_ino);
        CHECK(!seen[atoi(entry.d_name)]++);
        CHECK_EQ(remove(entry.d_name), 0);
    }
    CHECK_EQ(total, COUNT + 2);

    CHECK_EQ(lseek(fd, 0, SEEK_SET), 0);
    CHECK_EQ(syscall(SYS_getdents, fd, buffer, sizeof buffer), 48);
    CHECK(buffer[18] == '.' && buffer[23] == DT_DIR);
}

CASE(the_working_directory)
{
    char start[PATH_MAX], path[PATH_MAX];
    int home = open(".", O_PATH);
    CHECK(getcwd(start, sizeof start) && mkdir("sub", 0755) == 0 && chdir("sub") == 0);
    CHECK_EQ(syscall(SYS_getcwd, path, sizeof path), strlen(start) + sizeof "/sub");
    CHECK_ERRNO(syscall(SYS_getcwd, path, strlen(path)), ERANGE);
    CHECK_ERRNO(fchdir(1), ENOTDIR);
    CHECK_EXITS(0, CHECK_EQ(chdir("/"), 0));
    CHECK_EQ(rmdir("../sub"), 0);
    CHECK_ERRNO(syscall(SYS_getcwd, path, sizeof path), ENOENT);
    CHECK(fchdir(home) == 0 && getcwd(path, sizeof path) && strcmp(path, start) == 0);
}

CASE(describing)
{
    uint64_t extended[32];
    struct statfs usage;
    int fd = make_file("file", "12345");
    struct stat status = status_of("file"), again;
    CHECK(status.st_nlink == 1 && status.st_uid == getuid() && labs(status.st_mtime - time(NULL)) < 100);
    CHECK(syscall(SYS_newfstatat, fd, "", &again, AT_EMPTY_PATH) == 0 && again.st_ino == status.st_ino);
    CHECK_ERRNO(syscall(SYS_newfstatat, fd, "", &again, 0), ENOENT);
    CHECK_ERRNO(syscall(SYS_newfstatat, AT_FDCWD, "file", &again, 1), EINVAL);
    CHECK_ERRNO(syscall(SYS_fstat, fd, BAD_ADDRESS), EFAULT);

    CHECK_EQ(syscall(SYS_statx, AT_FDCWD, "file", 0, STATX_BASIC_STATS, extended), 0);
    CHECK_EQ(extended[0] & STATX_BASIC_STATS, STATX_BASIC_STATS);
    CHECK((uint16_t)(extended[3] >> 32) == status.st_mode && extended[4] == status.st_ino && extended[5] == 5);
    CHECK_EQ(extended[14], status.st_mtime);
    CHECK_EQ(syscall(SYS_statx, AT_FDCWD, "/dev/zero", 0, STATX_BASIC_STATS, extended), 0);
    CHECK_EQ(extended[16], 5UL << 32 | 1);
    CHECK_ERRNO(syscall(SYS_statx, AT_FDCWD, "file", 0, 1U << 31, extended), EINVAL);

    CHECK(fstatfs(fd, &usage) == 0 && usage.f_namelen == 255 && usage.f_blocks >= usage.f_bfree && usage.f_bfree > 0);
    CHECK(statfs("/proc", &usage) == 0 && usage.f_type == 0x9FA0);
}

CASE(modes_and_owners)
{
    int fd = make_file("file", "");
    CHECK_EQ(access("file", R_OK | W_OK), 0);
    CHECK_ERRNO(access("file", X_OK), EACCES);
    CHECK_ERRNO(access("file", 8), EINVAL);
    CHECK_EQ(chmod("file", S_IFDIR | 06755), 0);
    CHECK_EQ(status_of("file").st_mode, S_IFREG | 06755);
    CHECK_EQ(access("file", X_OK), 0);
    CHECK_EQ(fchown(fd, getuid(), -1), 0);
    CHECK_EQ(status_of("file").st_mode, S_IFREG | 0755);
    CHECK(fchmod(fd, 0600) == 0 && status_of("file").st_mode == (S_IFREG | 0600));
    CHECK_EQ(symlink("nowhere", "link"), 0);
    CHECK_ERRNO(chown("link", -1, -1), ENOENT);
    CHECK_EQ(lchown("link", -1, getgid()), 0);
    CHECK_EQ(syscall(SYS_faccessat2, AT_FDCWD, "link", F_OK, AT_SYMLINK_NOFOLLOW), 0);
    CHECK_ERRNO(mknod("directory", S_IFDIR, 0), EPERM);
    CHECK_ERRNO(mknod("link2", S_IFLNK, 0), EINVAL);
}

CASE(times)
{
    int fd = make_file("file", "");
    CHECK_EQ(utimensat(AT_FDCWD, "file", (struct timespec[]){{100, 1}, {200, 2}}, 0), 0);
    CHECK_EQ(futimens(fd, (struct timespec[]){{0, UTIME_NOW}, {0, UTIME_OMIT}}), 0);
    struct stat status = status_of("file");
    CHECK(status.st_atime > 1000000 && status.st_mtime == 200 && status.st_mtim.tv_nsec == 2);
    CHECK_EQ(syscall(SYS_utimes, "file", (struct timeval[]){{1, 0}, {300, 4}}), 0);
    CHECK_EQ(status_of("file").st_mtim.tv_nsec, 4000);
    CHECK_EQ(syscall(SYS_utime, "file", (long[]){5, 6}), 0);
    CHECK(status_of("file").st_atime == 5 && status_of("file").st_mtime == 6);
    CHECK_ERRNO(futimens(fd, (struct timespec[]){{0, 1000000000}, {0, 0}}), EINVAL);
    CHECK_ERRNO(syscall(SYS_utimes, "file", (struct timeval[]){{0, 1000000}, {0, 0}}), EINVAL);
    CHECK_ERRNO(syscall(SYS_utimensat, AT_FDCWD, NULL, NULL, 0), EFAULT);
    PUT(fd, "x");
    CHECK(status_of("file").st_mtime > 1000000);
}
