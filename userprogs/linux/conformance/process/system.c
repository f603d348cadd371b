/* Limits, settings, and what a program can learn of the machine. */
#include <sys/prctl.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>
#include <sys/utsname.h>

#include "support.h"

enum { ARCH_SET_GS = 0x1001, ARCH_SET_FS, ARCH_GET_FS, ARCH_GET_GS };

CASE(an_unknown_call_gives_enosys)
{
    CHECK_ERRNO(syscall(SYS_tuxcall), ENOSYS);
    CHECK_ERRNO(syscall(99999), ENOSYS);
}

CASE(limits_are_checked_inherited_and_enforced)
{
    struct rlimit limit = {20, 30}, old;
    CHECK_EQ(setrlimit(RLIMIT_NOFILE, &limit), 0);
    CHECK_ERRNO(setrlimit(RLIMIT_NOFILE, &(struct rlimit){30, 20}), EINVAL);
    CHECK_ERRNO(getrlimit(99, &old), EINVAL);
    CHECK_ERRNO(prlimit(NOBODY, RLIMIT_NOFILE, NULL, &old), ESRCH);
    limit.rlim_cur = 10;
    CHECK_EXITS(20, CHECK_EQ(prlimit(getppid(), RLIMIT_NOFILE, &limit, &old), 0); _exit(old.rlim_cur));
    CHECK_EQ(fcntl(1, F_DUPFD, 9), 9);
    CHECK_ERRNO(fcntl(1, F_DUPFD, 9), EMFILE);

    mask(SIG_BLOCK, SIGRTMIN);
    CHECK_EQ(setrlimit(RLIMIT_SIGPENDING, &(struct rlimit){0, 0}), 0);
    CHECK_ERRNO(sigqueue(getpid(), SIGRTMIN, (union sigval){0}), EAGAIN);
}

CASE(the_cpu_limit_warns_once_it_is_reached)
{
    /* Zero is the shortest limit that there is. Linux may take it for a second. */
    CHECK_DIES(SIGXCPU, setrlimit(RLIMIT_CPU, &(struct rlimit){0, 100}); for (;;) continue);
}

CASE(uname_and_sysinfo)
{
    struct utsname names;
    struct sysinfo figures;
    CHECK(uname(&names) == 0 && strcmp(names.sysname, "Linux") == 0 && strcmp(names.machine, "x86_64") == 0);
    CHECK_ERRNO(uname(BAD_POINTER), EFAULT);
    CHECK_EQ(sysinfo(&figures), 0);
    CHECK(figures.uptime > 0 && figures.freeram > 0 && figures.freeram < figures.totalram && figures.procs >= 2);
}

CASE(getrandom_fills_the_whole_buffer)
{
    static uint64_t words[600];
    CHECK_EQ(getrandom(words, sizeof words, GRND_NONBLOCK), sizeof words);
    for (size_t i = 1; i < sizeof words / sizeof *words; i++)
        CHECK(words[i] != 0 && words[i] != words[i / 2] && words[i] != words[i % 128 == i ? 0 : i % 128]);
    CHECK_EQ(getrandom(NULL, 0, 0), 0);
    CHECK_ERRNO(getrandom(BAD_POINTER, 1, 0), EFAULT);
    CHECK_ERRNO(getrandom(words, 1, 64), EINVAL);
}

CASE(prctl_settings_read_back)
{
    char name[16];
    int value;
    CHECK_EQ(prctl(PR_SET_NAME, "a name that is too long"), 0);
    CHECK(prctl(PR_GET_NAME, name) == 0 && strcmp(name, "a name that is ") == 0);
    CHECK_ERRNO(prctl(PR_SET_PDEATHSIG, 65L), EINVAL);
    CHECK(prctl(PR_GET_CHILD_SUBREAPER, &value) == 0 && value == 0);
    CHECK_EQ(prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L), 0);
    CHECK_EXITS(1, _exit(prctl(PR_GET_NO_NEW_PRIVS, 0L, 0L, 0L, 0L)));
    CHECK_ERRNO(prctl(9999), EINVAL);
}

CASE(segment_bases_are_per_thread_and_in_user_space)
{
    static long marker = 1234;
    long base, self, through_gs;
    __asm__("mov %%fs:0, %0" : "=r"(self));
    CHECK(syscall(SYS_arch_prctl, ARCH_GET_FS, &base) == 0 && base == self);
    CHECK_ERRNO(syscall(SYS_arch_prctl, ARCH_SET_FS, 0xffff800000000000), EPERM);
    CHECK_EQ(syscall(SYS_arch_prctl, ARCH_SET_GS, &marker), 0);
    CHECK_EXITS(0, CHECK(syscall(SYS_arch_prctl, ARCH_GET_GS, &base) == 0 && base == (long)&marker));
    __asm__ volatile("mov %%gs:0, %0" : "=r"(through_gs));
    CHECK_EQ(through_gs, marker);
}

CASE(scheduling)
{
    cpu_set_t cpus;
    CHECK_EQ(sched_getaffinity(0, sizeof cpus, &cpus), 0);
    CHECK(CPU_ISSET(sched_getcpu(), &cpus));
    for (int cpu = 0; cpu < 4; cpu++) {
        cpu_set_t one = {0};
        CPU_SET(cpu, &one);
        if (CPU_ISSET(cpu, &cpus)) {
            CHECK_EQ(sched_setaffinity(0, sizeof one, &one), 0);
            CHECK_EQ(sched_getcpu(), cpu);
            CHECK_EXITS(cpu, _exit(sched_getcpu()));
        }
    }
    CPU_ZERO(&cpus);
    CHECK_ERRNO(sched_setaffinity(0, sizeof cpus, &cpus), EINVAL);
    CHECK_ERRNO(sched_getaffinity(NOBODY, sizeof cpus, &cpus), ESRCH);
    CHECK_EQ(sched_get_priority_max(SCHED_FIFO), 99);
    CHECK_ERRNO(sched_get_priority_min(99), EINVAL);
    CHECK_EQ(setpriority(PRIO_PROCESS, 0, 100), 0);
    CHECK_EXITS(19, _exit(getpriority(PRIO_PROCESS, 0)));
}
