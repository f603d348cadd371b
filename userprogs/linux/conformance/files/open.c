/* Opening files, and the descriptor table. */
#include "support.h"

#include <sys/resource.h>

#define CLOSE_RANGE 436
#define CLOSE_RANGE_CLOEXEC 4

CASE(errors)
{
    static char long_path[5000];
    make_file("file", "x");
    CHECK_ERRNO(open("missing", O_RDONLY), ENOENT);
    CHECK_ERRNO(open("", O_RDONLY), ENOENT);
    CHECK_ERRNO(open(BAD_ADDRESS, O_RDONLY), EFAULT);
    CHECK_ERRNO(open("file/below", O_RDONLY), ENOTDIR);
    CHECK_ERRNO(open("file/", O_RDONLY), ENOTDIR);
    CHECK_ERRNO(open("file", O_DIRECTORY), ENOTDIR);
    CHECK_ERRNO(open("file", O_CREAT | O_EXCL, 0600), EEXIST);
    CHECK_ERRNO(open(".", O_WRONLY), EISDIR);
    CHECK_ERRNO(open(".", O_CREAT, 0600), EISDIR);
    CHECK_ERRNO(open("new/", O_CREAT, 0600), EISDIR);
    CHECK_ERRNO(open("new/", O_CREAT | O_EXCL, 0600), EISDIR);
    CHECK_ERRNO(open(memset(long_path, 'a', 256), O_CREAT, 0600), ENAMETOOLONG);
    CHECK(open(memset(long_path, '/', 4095), O_RDONLY) >= 0);
    CHECK_ERRNO(open(memset(long_path, '/', 4096), O_RDONLY), ENAMETOOLONG);
}

CASE(creation_applies_the_umask_and_truncation)
{
    CHECK_EQ(umask(07027), 022);
    CHECK_EQ(umask(027), 027);
    int fd = creat("file", 04777);
    CHECK_EQ(status_of("file").st_mode, S_IFREG | 04750);
    PUT(fd, "text");
    CHECK_ERRNO(read(fd, &fd, 1), EBADF);
    CHECK_EQ(status_of_fd(open("file", O_WRONLY | O_CREAT, 0)).st_size, 4);
    CHECK_EQ(status_of_fd(open("file", O_RDONLY | O_TRUNC)).st_size, 0);
    CHECK_EQ(mkdir("directory", 0777), 0);
    CHECK_EQ(status_of("directory").st_mode & 01777, 0750);
}

CASE(symbolic_links)
{
    CHECK_EQ(symlink("target", "dangling"), 0);
    CHECK_EQ(symlink("loop", "loop"), 0);
    CHECK_ERRNO(open("loop", O_RDONLY), ELOOP);
    CHECK_ERRNO(open("dangling", O_NOFOLLOW), ELOOP);
    CHECK_ERRNO(open("dangling", O_CREAT | O_EXCL, 0600), EEXIST);
    CHECK(open("dangling", O_CREAT, 0600) >= 0);
    CHECK(S_ISREG(status_of("target").st_mode));
}

CASE(relative_to_a_descriptor)
{
    CHECK_EQ(mkdir("old", 0755), 0);
    int directory = open("old", O_RDONLY), file = make_file("old/file", "inside");
    CHECK_EQ(rename("old", "new"), 0);
    CHECK_READ(openat(directory, "file", O_RDONLY), "inside");
    CHECK_ERRNO(openat(file, "file", O_RDONLY), ENOTDIR);
    CHECK_ERRNO(openat(CLOSED_FD, "file", O_RDONLY), EBADF);
    CHECK(openat(CLOSED_FD, "/", O_RDONLY) >= 0);
}

CASE(a_path_descriptor_only_names)
{
    char text[8];
    make_file("file", "kept");
    CHECK_EQ(symlink("file", "link"), 0);
    int fd = open("file", O_PATH | O_RDWR | O_TRUNC), link = open("link", O_PATH | O_NOFOLLOW);
    CHECK_EQ(status_of_fd(dup(fd)).st_size, 4);
    CHECK_EQ(fcntl(fd, F_GETFL), O_PATH);
    CHECK_ERRNO(read(fd, text, 1), EBADF);
    CHECK_ERRNO(lseek(fd, 0, SEEK_SET), EBADF);
    CHECK_ERRNO(fsync(fd), EBADF);
    CHECK_ERRNO(fcntl(fd, F_SETFL, 0), EBADF);
    CHECK_ERRNO(syscall(SYS_fchmod, fd, 0600), EBADF);
    CHECK_EQ(ready(fd), POLLNVAL);
    CHECK_EQ(readlinkat(link, "", text, sizeof text), 4);
    CHECK_ERRNO(readlinkat(fd, "", text, sizeof text), ENOENT);
    CHECK_READ(openat(open(".", O_PATH), "file", O_RDONLY), "kept");
}

CASE(copies_share_the_position_and_flags_but_not_close_on_exec)
{
    int fd = make_file("file", "abcdef"), copy = fcntl(fd, F_DUPFD_CLOEXEC, 100);
    CHECK_EQ(copy, 100);
    CHECK_EQ(fcntl(fd, F_DUPFD, 100), 101);
    CHECK_EQ(fcntl(copy, F_GETFD), FD_CLOEXEC);
    CHECK_EQ(fcntl(dup(copy), F_GETFD), 0);
    CHECK_EXITS(0, CHECK_EQ(lseek(fd, 4, SEEK_SET), 4));
    CHECK_READ(copy, "ef");
    CHECK_EQ(fcntl(fd, F_SETFL, O_APPEND | O_NONBLOCK | O_WRONLY | O_TRUNC), 0);
    CHECK_EQ(fcntl(copy, F_GETFL), O_RDWR | O_APPEND | O_NONBLOCK | O_LARGEFILE);
    CHECK_EQ(ioctl(fd, FIONBIO, &(int){0}), 0);
    CHECK_EQ(fcntl(copy, F_GETFL) & O_NONBLOCK, 0);
    CHECK_EQ(ioctl(copy, FIONCLEX), 0);
    CHECK_EQ(fcntl(copy, F_GETFD), 0);
    CHECK_ERRNO(fcntl(fd, 9999), EINVAL);
    CHECK_ERRNO(ioctl(fd, TIOCGWINSZ, NULL), ENOTTY);
}

CASE(duplicating_onto_a_number)
{
    struct ends pipe = make_pipe(O_CLOEXEC);
    int fd = make_file("file", "abc");
    CHECK_EQ(dup2(pipe.out, pipe.out), pipe.out);
    CHECK_EQ(fcntl(pipe.out, F_GETFD), FD_CLOEXEC);
    CHECK_ERRNO(dup2(CLOSED_FD, pipe.out), EBADF);
    CHECK_ERRNO(dup2(CLOSED_FD, CLOSED_FD), EBADF);
    CHECK_ERRNO(dup2(fd, -1), EBADF);
    CHECK_ERRNO(syscall(SYS_dup3, fd, fd, 0), EINVAL);
    CHECK_ERRNO(syscall(SYS_dup3, fd, 50, O_APPEND), EINVAL);
    CHECK_EQ(dup2(fd, pipe.out), pipe.out);
    CHECK_EQ(fcntl(pipe.out, F_GETFD), 0);
    CHECK_READ(pipe.in, "");
    CHECK_READ(pipe.out, "abc");
}

CASE(a_full_table)
{
    int fds[2], last = 0;
    CHECK_EQ(setrlimit(RLIMIT_NOFILE, &(struct rlimit){40, 40}), 0);
    for (int fd; (fd = dup(1)) >= 0; last = fd)
        continue;
    CHECK_EQ(last, 39);
    CHECK_ERRNO(open("new", O_CREAT, 0600), EMFILE);
    CHECK_ERRNO(access("new", F_OK), ENOENT);
    CHECK_ERRNO(dup2(1, 40), EBADF);
    CHECK_ERRNO(fcntl(1, F_DUPFD, 40), EINVAL);
    CHECK_EQ(close(30), 0);
    CHECK_ERRNO(close(30), EBADF);
    CHECK_ERRNO(pipe(fds), EMFILE);
    CHECK_EQ(close(20), 0);
    CHECK_ERRNO(syscall(SYS_pipe, BAD_ADDRESS), EFAULT);
    CHECK_EQ(pipe(fds), 0);
    CHECK(fds[0] == 20 && fds[1] == 30);
}

HELPER(open_descriptors)
{
    return (fcntl(50, F_GETFD) >= 0) | (fcntl(51, F_GETFD) >= 0) << 1 | (fcntl(52, F_GETFD) >= 0) << 2;
}

CASE(closing_a_range_now_or_on_exec)
{
    for (int fd = 50; fd <= 53; fd++)
        CHECK_EQ(dup2(1, fd), fd);
    CHECK_ERRNO(syscall(CLOSE_RANGE, 51, 50, 0), EINVAL);
    CHECK_ERRNO(syscall(CLOSE_RANGE, 50, 51, 1), EINVAL);
    CHECK_EQ(syscall(CLOSE_RANGE, 53, ~0U, 0), 0);
    CHECK_ERRNO(close(53), EBADF);
    CHECK_EQ(syscall(CLOSE_RANGE, 51, 51, CLOSE_RANGE_CLOEXEC), 0);
    CHECK_EQ(fcntl(51, F_GETFD), FD_CLOEXEC);
    CHECK_EXITS(5, execl(check_program, "files", "--case", "open_descriptors", NULL));
}

CASE(a_program_is_executed_through_a_descriptor_that_closes_on_exec)
{
    CHECK_EQ(dup3(open(check_program, O_RDONLY), 50, O_CLOEXEC), 50);
    CHECK_EQ(dup2(1, 51), 51);
    CHECK_EXITS(2, fexecve(50, (char *[]){"files", "--case", "open_descriptors", NULL}, (char *[]){NULL}));
}

CASE(a_file_without_a_name_can_get_one)
{
    char path[32];
    CHECK_EQ(mkdir("empty", 0777), 0);
    int fd = open("empty", O_TMPFILE | O_RDWR, 0666), sealed = open(".", O_TMPFILE | O_WRONLY | O_EXCL, 0600);
    PUT(fd, "text");
    CHECK(status_of_fd(fd).st_nlink == 0 && status_of_fd(fd).st_mode == (S_IFREG | 0644));
    CHECK_EQ(rmdir("empty"), 0);

    sprintf(path, "/proc/self/fd/%d", fd);
    CHECK_EQ(linkat(AT_FDCWD, path, AT_FDCWD, "named", AT_SYMLINK_FOLLOW), 0);
    CHECK_EQ(status_of_fd(fd).st_nlink, 1);
    CHECK_FILE("named", "text");
    CHECK_EQ(unlink("named"), 0);
    CHECK_ERRNO(linkat(AT_FDCWD, path, AT_FDCWD, "again", AT_SYMLINK_FOLLOW), ENOENT);

    sprintf(path, "/proc/self/fd/%d", sealed);
    CHECK_ERRNO(linkat(AT_FDCWD, path, AT_FDCWD, "never", AT_SYMLINK_FOLLOW), ENOENT);
    CHECK_ERRNO(open(".", O_TMPFILE | O_RDONLY, 0600), EINVAL);
    CHECK_ERRNO(open(path, O_TMPFILE | O_RDWR, 0600), ENOTDIR);
    CHECK_ERRNO(open("/proc", O_TMPFILE | O_RDWR, 0600), geteuid() == 0 ? EOPNOTSUPP : EACCES);
}
