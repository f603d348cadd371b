/* The entry point and the system calls. */
#include "keos.h"

#define CALL(number, a, b, c) syscall(number, (long)(a), (long)(b), (long)(c), 0, 0)

int main(int argc, char **argv);

/* The kernel passes the arguments in registers, and aligns the stack only to 8 bytes. */
__attribute__((force_align_arg_pointer)) void _start(int argc, char **argv) { exit_group(main(argc, argv)); }

long syscall(long number, long a, long b, long c, long d, long e)
{
    register long r10 __asm__("r10") = d;
    register long r8 __asm__("r8") = e;
    __asm__ volatile("syscall" : "+a"(number) : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8) : "rcx", "r11", "memory");
    return number;
}

void exit(int status)
{
    CALL(SYS_EXIT, status, 0, 0);
    __builtin_trap();
}

void exit_group(int status)
{
    CALL(SYS_EXIT_GROUP, status, 0, 0);
    __builtin_trap();
}

int open(const char *path, int flags) { return CALL(SYS_OPEN, path, flags, 0); }
long read(int fd, void *buffer, size_t count) { return CALL(SYS_READ, fd, buffer, count); }
long write(int fd, const void *buffer, size_t count) { return CALL(SYS_WRITE, fd, buffer, count); }
long seek(int fd, long offset, int whence) { return CALL(SYS_SEEK, fd, offset, whence); }
long tell(int fd) { return CALL(SYS_TELL, fd, 0, 0); }
int close(int fd) { return CALL(SYS_CLOSE, fd, 0, 0); }
int pipe(int fds[2]) { return CALL(SYS_PIPE, fds, 0, 0); }
int create(const char *path) { return CALL(SYS_CREATE, path, 0, 0); }
int mkdir(const char *path) { return CALL(SYS_MKDIR, path, 0, 0); }
int unlink(const char *path) { return CALL(SYS_UNLINK, path, 0, 0); }
int chdir(const char *path) { return CALL(SYS_CHDIR, path, 0, 0); }
int readdir(int fd, struct dirent *entries, size_t count) { return CALL(SYS_READDIR, fd, entries, count); }
int stat(const char *path, struct stat *status) { return CALL(SYS_STAT, path, status, 0); }
int fsync(int fd) { return CALL(SYS_FSYNC, fd, 0, 0); }
int munmap(void *address) { return CALL(SYS_MUNMAP, address, 0, 0); }
long get_phys(const void *address, int mode) { return CALL(SYS_GET_PHYS, address, mode, 0); }
int fork(void) { return CALL(SYS_FORK, 0, 0, 0); }
int thread_join(int thread, int *status) { return CALL(SYS_THREAD_JOIN, thread, status, 0); }

long mmap(void *address, size_t length, int protection, int fd, long offset)
{
    return syscall(SYS_MMAP, (long)address, length, protection, fd, offset);
}

int thread_create(const char *name, void *stack, void (*function)(void *), void *argument)
{
    return syscall(SYS_THREAD_CREATE, (long)name, (long)stack, (long)function, (long)argument, 0);
}
