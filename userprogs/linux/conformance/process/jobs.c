/* Stopping and continuing. */
#include <pthread.h>
#include <sys/prctl.h>

#include "support.h"

static void check_stopped(pid_t child, int signal)
{
    int status;
    CHECK_EQ(waitpid(child, &status, WUNTRACED), child);
    CHECK(WIFSTOPPED(status));
    CHECK_EQ(WSTOPSIG(status), signal);
}

CASE(each_change_is_reported_once)
{
    int status;
    pid_t child = SPAWN(raise(SIGTSTP); pause());
    check_stopped(child, SIGTSTP);
    CHECK_EQ(waitpid(child, &status, WUNTRACED | WCONTINUED | WNOHANG), 0);
    kill(child, SIGCONT);
    CHECK_EQ(waitpid(child, &status, WCONTINUED), child);
    CHECK(WIFCONTINUED(status));
    CHECK_EQ(waitpid(child, &status, WUNTRACED | WCONTINUED | WNOHANG), 0);
}

CASE(only_sigkill_ends_a_stopped_process)
{
    pid_t first = SPAWN(raise(SIGSTOP)), second = SPAWN(raise(SIGSTOP));
    check_stopped(first, SIGSTOP);
    check_stopped(second, SIGSTOP);
    kill(first, SIGTERM);
    kill(second, SIGKILL);
    CHECK_KILLED(second, SIGKILL);
    CHECK_EQ(waitpid(first, NULL, WNOHANG), 0);
    kill(first, SIGCONT);
    CHECK_KILLED(first, SIGTERM);
}

static void *count_forever(void *counter)
{
    for (;; sched_yield())
        ++*(volatile long *)counter;
    return NULL;
}

CASE(every_thread_stops)
{
    volatile long *counter = shared_page();
    pid_t child = SPAWN(pthread_t thread; pthread_create(&thread, NULL, count_forever, (void *)counter); pause());
    while (*counter == 0)
        sched_yield();
    kill(child, SIGSTOP);
    check_stopped(child, SIGSTOP);
    long stopped_at = *counter;
    usleep(2000);
    CHECK_EQ(*counter, stopped_at);
    kill(child, SIGCONT);
    while (*counter == stopped_at)
        sched_yield();
}

CASE(a_stop_does_not_interrupt_a_call)
{
    int ends[2];
    char byte;
    CHECK_EQ(pipe(ends), 0);
    pid_t child = SPAWN(CHECK_EQ(usleep(3000), 0); CHECK_EQ(read(ends[0], &byte, 1), 1));
    for (int round = 0; round < 5; round++) {
        usleep(1000);
        kill(child, SIGSTOP);
        check_stopped(child, SIGSTOP);
        kill(child, SIGCONT);
    }
    CHECK_EQ(write(ends[1], "!", 1), 1);
    CHECK_EXITED(child, 0);
}

CASE(stop_and_continue_cancel_each_other)
{
    mask(SIG_BLOCK, SIGTSTP);
    mask(SIG_BLOCK, SIGCONT);
    raise(SIGTSTP);
    raise(SIGCONT);
    CHECK(!is_pending(SIGTSTP) && is_pending(SIGCONT));
    raise(SIGTSTP);
    CHECK(is_pending(SIGTSTP) && !is_pending(SIGCONT));
}

CASE(sa_nocldstop_silences_stops)
{
    mask(SIG_BLOCK, SIGCHLD);
    pid_t loud = SPAWN(raise(SIGSTOP));
    siginfo_t info = take(SIGCHLD);
    CHECK(info.si_pid == loud && info.si_code == CLD_STOPPED && info.si_status == SIGSTOP);
    handle(SIGCHLD, do_nothing, SA_NOCLDSTOP);
    check_stopped(SPAWN(raise(SIGSTOP)), SIGSTOP);
    CHECK(!is_pending(SIGCHLD));
}

CASE(the_terminals_signals_do_not_stop_an_orphaned_group) { CHECK_EXITS(0, setsid(); raise(SIGTSTP); raise(SIGTTIN)); }

CASE(a_stopped_job_that_is_orphaned_gets_sighup)
{
    CHECK_EQ(prctl(PR_SET_CHILD_SUBREAPER, 1), 0);
    CHECK_EXITS(0, setsid(); check_stopped(SPAWN(setpgid(0, 0); raise(SIGSTOP)), SIGSTOP));
    CHECK_KILLED(-1, SIGHUP);
}
