// Several processes that change one file system at once.
#include "bench.h"

#include <errno.h>

enum { PROCESSES = 4 };

static const char *own_name(int number)
{
    static char name[16];
    sprintf(name, "own-%d", number);
    return name;
}

static void append_to_own_log(int number, long count)
{
    append_records(own_name(number), count, 1);
}

static void sync_in_parallel(long count)
{
    in_children(PROCESSES, append_to_own_log, count);
}

static void check_logs(long count)
{
    for (int number = 0; number < PROCESSES; number++)
        check_records(own_name(number), count);
}

WORKLOAD(fsync, "parallel-fsync", 200, .run = sync_in_parallel, .finish = check_logs);

static void change_own_names(int number, long count)
{
    char draft[32], final[32];
    struct stat status;
    CHECK(mkdir(own_name(number), 0755) == 0 && chdir(own_name(number)) == 0);
    for (long i = 0; i < count; i++) {
        sprintf(draft, "draft-%ld", i);
        sprintf(final, "final-%ld", i);
        CHECK(close(open(draft, O_WRONLY | O_CREAT | O_EXCL, 0644)) == 0);
        CHECK(rename(draft, final) == 0 && link(final, "alias") == 0);
        CHECK(stat(final, &status) == 0 && status.st_nlink == 2 && unlink("alias") == 0);
        CHECK(stat(draft, &status) == -1 && errno == ENOENT);
    }
    for (long i = 0; i < count; i++) {
        sprintf(final, "final-%ld", i);
        CHECK(unlink(final) == 0);
    }
    CHECK(chdir("..") == 0 && rmdir(own_name(number)) == 0);
}

static void change_names_in_parallel(long count)
{
    in_children(PROCESSES, change_own_names, count);
}

WORKLOAD(names, "parallel-names", 1000, .run = change_names_in_parallel);
