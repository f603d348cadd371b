/* Clocks, sleeps and timers. A loaded machine may be late, so only lower bounds are checked. */
#include <sys/resource.h>
#include <sys/times.h>

#include "support.h"

CASE(clocks_agree_and_reject_what_is_wrong)
{
    struct timeval coarse;
    struct timespec resolution;
    long before = now(CLOCK_REALTIME);
    CHECK_EQ(syscall(SYS_gettimeofday, &coarse, NULL), 0);
    CHECK(coarse.tv_sec >= before / SECOND && coarse.tv_sec <= now(CLOCK_REALTIME) / SECOND);
    CHECK(syscall(SYS_time, NULL) >= before / SECOND - 1);
    CHECK(times(NULL) != -1);
    CHECK(clock_getres(CLOCK_MONOTONIC, &resolution) == 0 && resolution.tv_sec == 0 && resolution.tv_nsec > 0);
    CHECK_ERRNO(clock_gettime(99, &resolution), EINVAL);
    CHECK_ERRNO(syscall(SYS_clock_gettime, CLOCK_MONOTONIC, BAD_POINTER), EFAULT);
    CHECK_ERRNO(clock_settime(CLOCK_MONOTONIC, &resolution), EINVAL);
}

CASE(cpu_clocks_advance_with_work)
{
    clockid_t named;
    CHECK_EQ(clock_getcpuclockid(getpid(), &named), 0);
    long end = now(CLOCK_THREAD_CPUTIME_ID) + MILLISECOND;
    while (now(CLOCK_THREAD_CPUTIME_ID) < end)
        continue;
    CHECK(now(named) >= end);
    CHECK_EQ(clock_getcpuclockid(NOBODY / 8, &named) != 0, 1);
}

CASE(sleeps_are_never_short)
{
    long end = now(CLOCK_MONOTONIC) + 2 * MILLISECOND;
    CHECK_EQ(usleep(2000), 0);
    CHECK(now(CLOCK_MONOTONIC) >= end);
    end = now(CLOCK_REALTIME) + 2 * MILLISECOND;
    struct timespec deadline = timespec_of(end);
    CHECK_EQ(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &deadline, NULL), 0);
    CHECK(now(CLOCK_REALTIME) >= end);
    CHECK_EQ(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &(struct timespec){0, 1}, NULL), 0);
    CHECK_ERRNO(nanosleep(&(struct timespec){-1, 0}, NULL), EINVAL);
    CHECK_ERRNO(nanosleep(&(struct timespec){0, SECOND}, NULL), EINVAL);
    CHECK_ERRNO(syscall(SYS_clock_nanosleep, CLOCK_THREAD_CPUTIME_ID, 0, &deadline, NULL), ENOTSUP);

    handle(SIGALRM, do_nothing, 0);
    keep_alarming();
    CHECK_ERRNO(nanosleep(&(struct timespec){INT64_MAX, 0}, NULL), EINTR);
}

CASE(alarm_and_the_real_itimer_are_one)
{
    struct itimerval setting;
    CHECK_EQ(syscall(SYS_alarm, 1000), 0);
    CHECK_EQ(getitimer(ITIMER_REAL, &setting), 0);
    CHECK(setting.it_value.tv_sec > 800 && setting.it_value.tv_sec <= 1000 && setting.it_interval.tv_sec == 0);
    CHECK(syscall(SYS_alarm, 0) > 800);
    CHECK_EQ(syscall(SYS_alarm, 0), 0);
    CHECK_ERRNO(setitimer(3, &setting, NULL), EINVAL);
    CHECK_ERRNO(setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {0, 1000000}}, NULL), EINVAL);
    CHECK_DIES(SIGALRM, keep_alarming(); pause());
}

CASE(cpu_itimers_fire_while_the_program_works)
{
    struct itimerval soon = {.it_value = {0, 1000}};
    CHECK_DIES(SIGVTALRM, setitimer(ITIMER_VIRTUAL, &soon, NULL); for (;;) continue);
    CHECK_DIES(SIGPROF, setitimer(ITIMER_PROF, &soon, NULL); for (;;) continue);
}

CASE(a_posix_timer_carries_its_value_and_counts_overruns)
{
    timer_t timer;
    struct itimerspec setting = {{0, MILLISECOND}, {0, MILLISECOND}};
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN, .sigev_value.sival_int = 42};
    mask(SIG_BLOCK, SIGRTMIN);
    CHECK_EQ(timer_create(CLOCK_MONOTONIC, &event, &timer), 0);
    CHECK_EQ(timer_settime(timer, 0, &setting, NULL), 0);
    usleep(5000);
    siginfo_t info = take(SIGRTMIN);
    CHECK(info.si_code == SI_TIMER && info.si_value.sival_int == 42 && info.si_overrun >= 3);
    CHECK_EQ(timer_getoverrun(timer), info.si_overrun);
    take(SIGRTMIN);
    CHECK(timer_gettime(timer, &setting) == 0 && setting.it_interval.tv_nsec == MILLISECOND);
    CHECK_EXITS(0, CHECK_ERRNO(timer_gettime(timer, &setting), EINVAL));
    CHECK_EQ(timer_delete(timer), 0);
    CHECK_ERRNO(timer_gettime(timer, &setting), EINVAL);
    event.sigev_signo = 65;
    CHECK_ERRNO(timer_create(CLOCK_MONOTONIC, &event, &timer), EINVAL);
}

static void tell_main_thread(union sigval value) { kill(getpid(), value.sival_int); }

CASE(a_posix_timer_can_start_a_thread_or_only_keep_time)
{
    timer_t timer;
    struct itimerspec setting = {.it_value = timespec_of(now(CLOCK_REALTIME) + MILLISECOND)};
    struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_value.sival_int = SIGUSR1};
    event.sigev_notify_function = tell_main_thread;
    mask(SIG_BLOCK, SIGUSR1);
    CHECK_EQ(timer_create(CLOCK_REALTIME, &event, &timer), 0);
    CHECK_EQ(timer_settime(timer, TIMER_ABSTIME, &setting, NULL), 0);
    take(SIGUSR1);

    CHECK_EQ(timer_create(CLOCK_REALTIME, &(struct sigevent){.sigev_notify = SIGEV_NONE}, &timer), 0);
    CHECK_EQ(timer_settime(timer, TIMER_ABSTIME, &setting, NULL), 0);
    CHECK(timer_gettime(timer, &setting) == 0 && setting.it_value.tv_sec == 0 && setting.it_value.tv_nsec == 0);
}

static long nanoseconds_of(struct timeval time) { return time.tv_sec * SECOND + time.tv_usec * 1000; }

/* Works for 200 ms of CPU time, and gives the kernel's percentage of it. Neither part may ever shrink. */
static long system_share_of(void (*work)(void))
{
    struct rusage first, last, next;
    CHECK_EQ(getrusage(RUSAGE_SELF, &first), 0);
    long user = 0, system = 0;
    for (last = first; user + system < 200 * MILLISECOND; last = next) {
        work();
        CHECK_EQ(getrusage(RUSAGE_SELF, &next), 0);
        CHECK(!timercmp(&next.ru_utime, &last.ru_utime, <) && !timercmp(&next.ru_stime, &last.ru_stime, <));
        user = nanoseconds_of(next.ru_utime) - nanoseconds_of(first.ru_utime);
        system = nanoseconds_of(next.ru_stime) - nanoseconds_of(first.ru_stime);
    }
    return 100 * system / (user + system);
}

static void compute(void)
{
    for (volatile int i = 0; i < 1000000; i++)
        continue;
}

static void read_zeroes(void)
{
    static char buffer[1 << 20];
    int fd = open("/dev/zero", O_RDONLY);
    CHECK(read(fd, buffer, sizeof buffer) == sizeof buffer && close(fd) == 0);
}

CASE(cpu_time_is_split_between_the_program_and_the_kernel)
{
    CHECK_EXITS(0, CHECK(system_share_of(compute) < 50));
    CHECK_EXITS(0, CHECK(system_share_of(read_zeroes) > 0));
}
