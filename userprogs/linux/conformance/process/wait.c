/* wait4, waitid, SIGCHLD and orphans. */
#include <sys/prctl.h>
#include <sys/resource.h>

#include "support.h"

CASE(a_status_keeps_its_low_byte) { CHECK_EXITS(0x34, _exit(0x1234)); }

CASE(errors)
{
    siginfo_t info;
    CHECK_ERRNO(wait(NULL), ECHILD);
    CHECK_ERRNO(waitpid(getppid(), NULL, WNOHANG), ECHILD);
    CHECK_ERRNO(waitpid(-1, NULL, 0x100), EINVAL);
    CHECK_ERRNO(waitid(P_ALL, 0, &info, WNOHANG), EINVAL);
    CHECK_ERRNO(waitid(P_PID, 0, &info, WEXITED), EINVAL);
    CHECK_ERRNO(waitpid(SPAWN(), BAD_POINTER, 0), EFAULT);
    CHECK_ERRNO(wait(NULL), ECHILD);
}

CASE(wnohang_and_wnowait)
{
    siginfo_t info = {.si_pid = 5};
    pid_t child = SPAWN(pause());
    CHECK_EQ(waitpid(child, NULL, WNOHANG), 0);
    CHECK_EQ(waitid(P_ALL, 0, &info, WEXITED | WNOHANG), 0);
    CHECK_EQ(info.si_pid, 0);
    CHECK_EQ(kill(child, SIGUSR1), 0);
    CHECK_EQ(waitid(P_PID, child, &info, WEXITED | WNOWAIT), 0);
    CHECK(info.si_signo == SIGCHLD && info.si_pid == child && info.si_code == CLD_KILLED && info.si_status == SIGUSR1);
    CHECK_EQ(kill(child, SIGKILL), 0);
    CHECK_KILLED(child, SIGUSR1);
    CHECK_ERRNO(kill(child, 0), ESRCH);
}

CASE(by_group)
{
    pid_t apart = SPAWN(pause()), near = SPAWN();
    CHECK_EQ(setpgid(apart, apart), 0);
    CHECK_EQ(waitpid(0, NULL, 0), near);
    CHECK_ERRNO(waitpid(0, NULL, 0), ECHILD);
    kill(apart, SIGKILL);
    CHECK_EQ(waitpid(-apart, NULL, 0), apart);
}

CASE(sigchld_describes_the_child)
{
    mask(SIG_BLOCK, SIGCHLD);
    pid_t child = SPAWN(_exit(7));
    siginfo_t info = take(SIGCHLD);
    CHECK(info.si_pid == child && info.si_code == CLD_EXITED && info.si_status == 7);
    CHECK_EQ(waitpid(child, NULL, WNOHANG), child);
}

CASE(ignoring_sigchld_leaves_no_zombie)
{
    signal(SIGCHLD, SIG_IGN);
    SPAWN();
    CHECK_ERRNO(wait(NULL), ECHILD);
    handle(SIGCHLD, do_nothing, SA_NOCLDWAIT | SA_RESTART);
    SPAWN();
    CHECK_ERRNO(wait(NULL), ECHILD);
}

CASE(a_subreaper_adopts_orphans)
{
    pid_t reaper = getpid();
    int status;
    CHECK_EQ(prctl(PR_SET_CHILD_SUBREAPER, 1), 0);
    CHECK_EXITS(0, SPAWN({
        while (getppid() != reaper)
            sched_yield();
        _exit(9);
    }));
    CHECK(wait(&status) > 0);
    CHECK_EQ(WEXITSTATUS(status), 9);
}

CASE(an_orphan_gets_its_parent_death_signal)
{
    CHECK_EQ(prctl(PR_SET_CHILD_SUBREAPER, 1), 0);
    CHECK_EXITS(0, {
        mask(SIG_BLOCK, SIGUSR1);
        SPAWN(prctl(PR_SET_PDEATHSIG, SIGUSR2); kill(getppid(), SIGUSR1); pause());
        take(SIGUSR1);
    });
    CHECK_KILLED(-1, SIGUSR2);
}

CASE(usage_includes_waited_children)
{
    struct rusage usage;
    pid_t child = SPAWN(while (now(CLOCK_PROCESS_CPUTIME_ID) < 5 * MILLISECOND) continue);
    CHECK_EQ(wait4(child, NULL, 0, &usage), child);
    CHECK(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec + usage.ru_utime.tv_sec * 1000000 >= 4000);
    CHECK(usage.ru_minflt > 0);
    CHECK_EQ(getrusage(RUSAGE_CHILDREN, &usage), 0);
    CHECK(usage.ru_minflt > 0);
    CHECK_ERRNO(getrusage(5, &usage), EINVAL);
}
