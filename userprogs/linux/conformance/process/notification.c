/* timerfd and signalfd. */
#include <poll.h>
#include <sys/signalfd.h>
#include <sys/timerfd.h>

#include "support.h"

static int is_readable(int fd, int timeout) { return poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, timeout); }

CASE(a_timerfd_counts_its_expirations)
{
    uint64_t count;
    struct itimerspec setting = {{0, MILLISECOND}, {0, MILLISECOND}};
    int fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK);
    CHECK_ERRNO(read(fd, &count, sizeof count), EAGAIN);
    CHECK_EQ(timerfd_settime(fd, 0, &setting, NULL), 0);
    CHECK_EQ(is_readable(fd, -1), 1);
    usleep(3000);
    CHECK_ERRNO(read(fd, &count, 4), EINVAL);
    CHECK(read(fd, &count, sizeof count) == sizeof count && count >= 4);
    CHECK_EQ(is_readable(fd, -1), 1);

    CHECK_EQ(timerfd_settime(fd, 0, &(struct itimerspec){.it_value = {1000, 0}}, &setting), 0);
    CHECK(setting.it_interval.tv_nsec == MILLISECOND && !is_readable(fd, 0));
    CHECK(timerfd_gettime(fd, &setting) == 0 && setting.it_value.tv_sec > 800);
    CHECK_ERRNO(timerfd_gettime(1, &setting), EINVAL);
    CHECK_ERRNO(timerfd_create(CLOCK_PROCESS_CPUTIME_ID, 0), EINVAL);
}

CASE(a_timerfd_can_wait_for_a_time_of_day)
{
    uint64_t count;
    long end = now(CLOCK_REALTIME) + 2 * MILLISECOND;
    int fd = timerfd_create(CLOCK_REALTIME, 0);
    CHECK_EQ(timerfd_settime(fd, TFD_TIMER_ABSTIME, &(struct itimerspec){.it_value = timespec_of(end)}, NULL), 0);
    CHECK(read(fd, &count, sizeof count) == sizeof count && count == 1 && now(CLOCK_REALTIME) >= end);
    CHECK_EQ(is_readable(fd, 0), 0);
}

CASE(a_signalfd_takes_blocked_signals)
{
    struct signalfd_siginfo records[3];
    sigset_t wanted = set_of(SIGCHLD);
    mask(SIG_BLOCK, SIGCHLD);
    mask(SIG_BLOCK, SIGRTMIN);
    int fd = signalfd(-1, &wanted, 0);
    sigqueue(getpid(), SIGRTMIN, (union sigval){.sival_int = 42});
    CHECK_EQ(is_readable(fd, 0), 0);

    pid_t child = SPAWN(usleep(1000); _exit(7));
    CHECK_EQ(is_readable(fd, -1), 1);
    sigaddset(&wanted, SIGRTMIN);
    CHECK_EQ(signalfd(fd, &wanted, 0), fd);
    CHECK_EQ(read(fd, records, sizeof records), 2 * sizeof *records);
    CHECK(records[0].ssi_signo == SIGCHLD && (pid_t)records[0].ssi_pid == child && records[0].ssi_status == 7);
    CHECK(records[1].ssi_code == SI_QUEUE && records[1].ssi_int == 42);

    SPAWN(usleep(1000));
    CHECK_EQ(read(fd, records, sizeof records), sizeof *records);
    CHECK_ERRNO(read(signalfd(-1, &wanted, SFD_NONBLOCK), records, sizeof records), EAGAIN);
}
