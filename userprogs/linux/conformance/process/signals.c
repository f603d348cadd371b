/* Actions, masks, queues and restarts. */
#include <pthread.h>

#include "support.h"

static volatile int count, was_blocked, ends[2];
static siginfo_t seen;

static void record(int signal, siginfo_t *info)
{
    count++;
    seen = *info;
    was_blocked = is_blocked(signal);
}

CASE(default_actions)
{
    static const int fatal[] = {SIGHUP, SIGINT, SIGQUIT, SIGABRT, SIGPIPE, SIGALRM, SIGSYS, 64};
    static const int harmless[] = {SIGCHLD, SIGCONT, SIGURG, SIGWINCH, 0};
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++)
        CHECK_DIES(fatal[i], raise(fatal[i]));
    for (size_t i = 0; i < sizeof harmless / sizeof *harmless; i++)
        CHECK_EQ(kill(getpid(), harmless[i]), 0);
}

CASE(errors)
{
    long words[4] = {0};
    CHECK_ERRNO(syscall(SYS_rt_sigaction, SIGKILL, words, NULL, 8), EINVAL);
    CHECK_ERRNO(syscall(SYS_rt_sigaction, 65, NULL, words, 8), EINVAL);
    CHECK_ERRNO(syscall(SYS_rt_sigaction, SIGINT, words, NULL, 4), EINVAL);
    CHECK_ERRNO(syscall(SYS_rt_sigaction, SIGINT, BAD_POINTER, NULL, 8), EFAULT);
    CHECK_EQ(syscall(SYS_rt_sigaction, SIGKILL, NULL, words, 8), 0);
    CHECK_ERRNO(syscall(SYS_rt_sigprocmask, 3, words, NULL, 8), EINVAL);
    CHECK_ERRNO(kill(getpid(), 65), EINVAL);
    CHECK(kill(1, 0) == 0 || errno == EPERM);
    CHECK_ERRNO(kill(NOBODY, SIGTERM), ESRCH);
    CHECK_ERRNO(syscall(SYS_tgkill, getppid(), getpid(), 0), ESRCH);
    CHECK_ERRNO(syscall(SYS_tkill, 0, 0), EINVAL);
    CHECK_ERRNO(syscall(SYS_rt_sigqueueinfo, getppid(), 0, &(siginfo_t){.si_code = SI_USER}), EPERM);
    mask(SIG_BLOCK, SIGKILL);
    CHECK(!is_blocked(SIGKILL));
}

CASE(a_handler_learns_the_sender_and_runs_with_its_signal_blocked)
{
    handle(SIGUSR1, record, SA_SIGINFO);
    kill(getpid(), SIGUSR1);
    CHECK(count == 1 && seen.si_signo == SIGUSR1 && seen.si_code == SI_USER && seen.si_pid == getpid());
    CHECK(was_blocked && !is_blocked(SIGUSR1));
    handle(SIGUSR1, record, SA_SIGINFO | SA_NODEFER | SA_RESETHAND);
    raise(SIGUSR1);
    CHECK(count == 2 && seen.si_code == SI_TKILL && !was_blocked);
    CHECK_EQ(signal(SIGUSR1, SIG_DFL), SIG_DFL);
}

CASE(ordinary_signals_merge_and_ignoring_discards_them)
{
    handle(SIGUSR1, record, SA_SIGINFO);
    mask(SIG_BLOCK, SIGUSR1);
    kill(getpid(), SIGUSR1);
    kill(getpid(), SIGUSR1);
    CHECK(count == 0 && is_pending(SIGUSR1));
    mask(SIG_UNBLOCK, SIGUSR1);
    CHECK_EQ(count, 1);

    mask(SIG_BLOCK, SIGUSR1);
    raise(SIGUSR1);
    signal(SIGUSR1, SIG_IGN);
    CHECK(!is_pending(SIGUSR1));
    raise(SIGUSR1);
    CHECK(is_pending(SIGUSR1));
}

CASE(real_time_signals_queue_lowest_first)
{
    sigset_t both = set_of(SIGRTMIN);
    sigaddset(&both, SIGRTMAX);
    sigprocmask(SIG_BLOCK, &both, NULL);
    for (int i = 0; i < 6; i++)
        CHECK_EQ(sigqueue(getpid(), i % 2 ? SIGRTMIN : SIGRTMAX, (union sigval){.sival_int = i}), 0);
    for (const char *order = "135024"; *order; order++) {
        CHECK(sigwaitinfo(&both, &seen) > 0);
        CHECK(seen.si_code == SI_QUEUE && seen.si_value.sival_int == *order - '0');
    }
    CHECK_ERRNO(sigtimedwait(&both, NULL, &(struct timespec){0, MILLISECOND}), EAGAIN);
    CHECK_ERRNO(sigtimedwait(&both, NULL, &(struct timespec){0, SECOND}), EINVAL);
}

CASE(sigsuspend_puts_the_mask_back)
{
    sigset_t other = set_of(SIGUSR2);
    handle(SIGUSR1, record, SA_SIGINFO | SA_RESTART);
    mask(SIG_BLOCK, SIGUSR1);
    raise(SIGUSR1);
    CHECK_ERRNO(sigsuspend(&other), EINTR);
    CHECK(count == 1 && is_blocked(SIGUSR1) && !is_blocked(SIGUSR2));
}

static void feed_at_third_call(void)
{
    if (++count == 3)
        CHECK_EQ(write(ends[1], "!", 1), 1);
}

CASE(sa_restart_restarts_a_read_but_not_a_sleep)
{
    char byte;
    struct timespec left;
    CHECK_EQ(pipe((int *)ends), 0);
    handle(SIGALRM, do_nothing, 0);
    keep_alarming();
    CHECK_ERRNO(read(ends[0], &byte, 1), EINTR);
    handle(SIGALRM, feed_at_third_call, SA_RESTART);
    CHECK_EQ(read(ends[0], &byte, 1), 1);
    CHECK_ERRNO(pause(), EINTR);
    CHECK_ERRNO(nanosleep(&(struct timespec){1000, 0}, &left), EINTR);
    CHECK(left.tv_sec > 800 && left.tv_sec <= 1000);
    sigset_t never = set_of(SIGUSR1);
    CHECK_ERRNO(syscall(SYS_rt_sigtimedwait, &never, NULL, NULL, 8), EINTR);
}

static void *wait_for_handler(void *unused)
{
    sigset_t none = {0};
    sigsuspend(&none);
    return unused;
}

CASE(a_process_signal_goes_to_a_thread_that_does_not_block_it)
{
    pthread_t thread;
    handle(SIGUSR1, record, SA_SIGINFO);
    mask(SIG_BLOCK, SIGUSR1);
    CHECK_EQ(pthread_create(&thread, NULL, wait_for_handler, NULL), 0);
    kill(getpid(), SIGUSR1);
    CHECK_EQ(pthread_join(thread, NULL), 0);
    CHECK_EQ(count, 1);
}
