/* Process, group, session and user ids. */
#include "check.h"

#include <grp.h>
#include <sys/syscall.h>

CASE(a_child_knows_its_parent)
{
    pid_t parent = getpid();
    CHECK_EQ(syscall(SYS_gettid), parent);
    CHECK_EXITS(0, CHECK_EQ(getppid(), parent); CHECK(getpid() != parent); CHECK_EQ(getpgrp(), parent));
}

CASE(setsid_needs_a_process_that_leads_no_group)
{
    CHECK_ERRNO(setsid(), EPERM);
    CHECK_EXITS(0, {
        CHECK_EQ(setsid(), getpid());
        CHECK_EQ(getsid(0), getpid());
        CHECK_EQ(getpgid(0), getpid());
        CHECK_ERRNO(setsid(), EPERM);
        CHECK_ERRNO(setpgid(0, 0), EPERM);
    });
}

CASE(setpgid_moves_only_oneself_and_children)
{
    pid_t first = SPAWN(pause()), second = SPAWN(pause());
    CHECK_ERRNO(setpgid(second, first), EPERM);
    CHECK_EQ(setpgid(first, 0), 0);
    CHECK_EQ(setpgid(second, first), 0);
    CHECK_EQ(getpgid(second), first);
    CHECK_ERRNO(setpgid(getppid(), 0), ESRCH);
    CHECK_ERRNO(setpgid(0, -1), EINVAL);

    CHECK_EQ(kill(-first, SIGTERM), 0);
    CHECK_KILLED(first, SIGTERM);
    CHECK_KILLED(second, SIGTERM);
    CHECK_ERRNO(kill(-first, 0), ESRCH);
    CHECK_ERRNO(getpgid(first), ESRCH);
    CHECK_ERRNO(getsid(first), ESRCH);
}

CASE(user_ids_can_be_set_to_what_they_are)
{
    uid_t real, effective, saved;
    CHECK_EQ(getresuid(&real, &effective, &saved), 0);
    CHECK_EQ(real, getuid());
    CHECK_EQ(effective, geteuid());
    CHECK_EQ(setuid(getuid()), 0);
    CHECK_EQ(setgid(getgid()), 0);
    CHECK_EQ(setresuid(-1, -1, -1), 0);
    CHECK_ERRNO(setuid(-1), EINVAL);
    CHECK_ERRNO(getgroups(-1, NULL), EINVAL);
}

CASE(capget_offers_its_version_and_fills_two_sets)
{
    unsigned header[2] = {0, 0}, sets[7] = {[5] = 1234, [6] = 1234};
    CHECK_ERRNO(syscall(SYS_capget, header, sets), EINVAL);
    CHECK_EQ(header[0], 0x20080522);
    CHECK_EQ(syscall(SYS_capget, header, sets), 0);
    CHECK(sets[5] != 1234 && sets[6] == 1234);
    header[1] = 0x7ffffff0;
    CHECK_ERRNO(syscall(SYS_capget, header, sets), ESRCH);
}
