/* Choosing one among many children, threads, signals or futex waiters. */
#include <pthread.h>
#include <sys/epoll.h>
#include <sys/signalfd.h>
#include <sys/syscall.h>

#include "support.h"

enum { MANY = 8, FUTEX_WAIT_OWN = 128, FUTEX_WAKE_OWN = 129, FUTEX_REQUEUE_OWN = 131 };

static void await_event(pid_t child, int event) { CHECK_EQ(waitid(P_PID, child, &(siginfo_t){0}, event | WNOWAIT), 0); }

static sigset_t block_only(int signal)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, signal);
    CHECK_EQ(sigprocmask(SIG_BLOCK, &set, NULL), 0);
    return set;
}

CASE(the_oldest_child_is_reported_first_whatever_the_order_of_events)
{
    pid_t children[MANY];
    for (int i = 0; i < MANY; i++)
        children[i] = SPAWN(pause());
    for (int i = MANY - 1; i >= 0; i--) {
        kill(children[i], i % 2 ? SIGSTOP : SIGKILL);
        await_event(children[i], i % 2 ? WSTOPPED : WEXITED);
    }
    for (int i = 0; i < MANY; i++)
        CHECK_EQ(waitpid(-1, NULL, WUNTRACED), children[i]);
    CHECK_EQ(waitpid(-1, NULL, WUNTRACED | WNOHANG), 0);
    for (int i = 1; i < MANY; i += 2) {
        kill(children[i], SIGKILL);
        CHECK_KILLED(children[i], SIGKILL);
    }
}

CASE(queued_signals_keep_their_order_among_others)
{
    siginfo_t info;
    sigset_t sets[] = {block_only(SIGRTMIN), block_only(SIGRTMIN + 1)};
    for (int i = 0; i < 200; i++)
        CHECK_EQ(sigqueue(getpid(), SIGRTMIN + i % 2, (union sigval){i}), 0);
    for (int odd = 1; odd >= 0; odd--) {
        for (int i = odd; i < 200; i += 2)
            CHECK(sigwaitinfo(&sets[odd], &info) == SIGRTMIN + odd && info.si_value.sival_int == i);
    }
}

static void *take_signals(void *set)
{
    for (int i = 0; i < MANY; i++) {
        CHECK_EQ(sigwaitinfo(set, NULL), SIGRTMIN);
        CHECK_EQ(kill(getpid(), SIGUSR1), 0);
    }
    return NULL;
}

CASE(a_signal_that_all_threads_blocked_reaches_one_that_now_waits)
{
    pthread_t taker;
    sigset_t question = block_only(SIGRTMIN), answer = block_only(SIGUSR1);
    for (int i = 0; i < MANY; i++) {
        CHECK_EQ(kill(getpid(), SIGRTMIN), 0);
        if (i == 0)
            CHECK_EQ(pthread_create(&taker, NULL, take_signals, &question), 0);
        CHECK_EQ(sigwaitinfo(&answer, NULL), SIGUSR1);
        usleep(1000);
    }
    CHECK_EQ(pthread_join(taker, NULL), 0);
}

CASE(a_signal_from_another_process_wakes_epoll)
{
    struct epoll_event event = {.events = EPOLLIN};
    sigset_t wanted = block_only(SIGUSR1);
    int set = epoll_create1(0);
    CHECK_EQ(epoll_ctl(set, EPOLL_CTL_ADD, signalfd(-1, &wanted, 0), &event), 0);
    CHECK_EQ(epoll_wait(set, &event, 1, 0), 0);
    pid_t child = SPAWN(usleep(1000), kill(getppid(), SIGUSR1));
    CHECK_EQ(epoll_wait(set, &event, 1, -1), 1);
    CHECK_EXITED(child, 0);
}

static int words[2];

static void *sleep_on_first_word(void *unused)
{
    CHECK_EQ(syscall(SYS_futex, &words[0], FUTEX_WAIT_OWN, 0, NULL), 0);
    return unused;
}

CASE(waiters_can_be_requeued_to_their_own_futex)
{
    pthread_t threads[MANY];
    for (int i = 0; i < MANY; i++)
        CHECK_EQ(pthread_create(&threads[i], NULL, sleep_on_first_word, NULL), 0);
    while (syscall(SYS_futex, &words[0], FUTEX_REQUEUE_OWN, 0, 2 * MANY, &words[0]) != MANY)
        usleep(1000);
    CHECK_EQ(syscall(SYS_futex, &words[0], FUTEX_REQUEUE_OWN, 0, 3, &words[1]), 3);
    CHECK_EQ(syscall(SYS_futex, &words[1], FUTEX_WAKE_OWN, MANY), 3);
    CHECK_EQ(syscall(SYS_futex, &words[0], FUTEX_WAKE_OWN, MANY), MANY - 3);
    for (int i = 0; i < MANY; i++)
        CHECK_EQ(pthread_join(threads[i], NULL), 0);
}
