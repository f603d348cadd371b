/* Runs the cases whose names contain one of the arguments, or all of them. "--list" prints their names. */
#include "check.h"

#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>

/* Only a guard against a case that hangs. */
#define TIMEOUT_SECONDS 100
#define OPEN_DIRECTORIES 16

extern const struct check_case __start_check_cases[], __stop_check_cases[];
extern const struct check_helper __start_check_helpers[] __attribute__((weak));
extern const struct check_helper __stop_check_helpers[] __attribute__((weak));

char check_program[PATH_MAX];

static volatile pid_t running;

static void end_running_case(int signal)
{
    (void)signal;
    kill(running, SIGKILL);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position)
{
    (void)status, (void)kind, (void)position;
    return remove(path);
}

static int passes(const struct check_case *subject)
{
    const char *temporary = getenv("TMPDIR");
    char directory[PATH_MAX];
    snprintf(directory, sizeof directory, "%s/case-XXXXXX", temporary ? temporary : "/tmp");
    CHECK(mkdtemp(directory));

    running = SPAWN({
        signal(SIGALRM, SIG_DFL);
        CHECK_EQ(setpgid(0, 0), 0);
        CHECK_EQ(chdir(directory), 0);
        subject->run();
    });
    alarm(TIMEOUT_SECONDS);
    siginfo_t end;
    CHECK_EQ(waitid(P_PID, running, &end, WEXITED | WNOWAIT), 0);
    alarm(0);

    /* Until it is waited for, the case keeps its number, so this reaches only what it left behind. */
    kill(-running, SIGKILL);
    waitpid(running, NULL, 0);
    if (rmdir(directory) != 0)
        nftw(directory, remove_entry, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS);
    if (end.si_code != CLD_EXITED)
        dprintf(1, "    ended by signal %d\n", end.si_status);
    return end.si_code == CLD_EXITED && end.si_status == 0;
}

static int is_chosen(const char *name, char **filters)
{
    for (char **filter = filters; *filter; filter++) {
        if (strstr(name, *filter))
            return 1;
    }
    return !*filters;
}

static int run_helper(int argc, char **argv)
{
    for (const struct check_helper *helper = __start_check_helpers; helper < __stop_check_helpers; helper++) {
        if (strcmp(helper->name, argv[2]) == 0)
            return helper->run(argc, argv);
    }
    dprintf(2, "%s: no helper is called %s\n", argv[0], argv[2]);
    return 2;
}

/* Cases must not depend on what whoever started us had set. */
static void reset_inherited_state(void)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    for (int number = 1; number <= SIGSYS; number++)
        signal(number, SIG_DFL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    umask(022);
}

int main(int argc, char **argv)
{
    if (argc > 2 && strcmp(argv[1], "--case") == 0)
        return run_helper(argc, argv);

    CHECK(realpath(argv[0], check_program));
    reset_inherited_state();
    signal(SIGALRM, end_running_case);
    int lists = argc == 2 && strcmp(argv[1], "--list") == 0, passed = 0, failed = 0;
    for (const struct check_case *subject = __start_check_cases; subject < __stop_check_cases; subject++) {
        if (lists) {
            dprintf(1, "%s\n", subject->name);
        } else if (is_chosen(subject->name, argv + 1) && passes(subject)) {
            passed++;
        } else if (is_chosen(subject->name, argv + 1)) {
            failed++;
            dprintf(1, "FAIL %s\n", subject->name);
        }
    }
    if (!lists)
        dprintf(1, "%d passed, %d failed\n", passed, failed);
    return !lists && (failed > 0 || passed == 0);
}
