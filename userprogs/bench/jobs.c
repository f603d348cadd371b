// Real programs, which the host has copied onto the disk: Debian's sqlite3 with its libraries, and busybox.
#include "bench.h"

#define SQLITE "lib/ld-linux-x86-64.so.2 --library-path lib ./sqlite3 bank.db"

enum { ROWS_IN_A_TRANSACTION = 40 };

void shell(const char *command)
{
    pid_t child = fork();
    if (child == 0) {
        execl("./busybox", "sh", "-e", "-o", "pipefail", "-c", command, NULL);
        _exit(127);
    }
    await(child, 0);
}

static void write_transactions(long count)
{
    FILE *script = fopen("bank.sql", "w");
    CHECK(script != NULL);
    fputs("CREATE TABLE entry(id INTEGER PRIMARY KEY, amount INTEGER, note TEXT);\n", script);
    for (long i = 0; i < count; i++) {
        fputs("BEGIN;\n", script);
        for (int row = 0; row < ROWS_IN_A_TRANSACTION; row++)
            fprintf(script, "%s(%ld, 'entry %d')", row == 0 ? "INSERT INTO entry(amount, note) VALUES " : ",", i, row);
        fputs(";\nCOMMIT;\n", script);
    }
    CHECK(fclose(script) == 0);
}

static void transact(long count)
{
    (void)count;
    shell(SQLITE " < bank.sql");
}

static void audit(long count)
{
    char command[256];
    long total = ROWS_IN_A_TRANSACTION * count * (count - 1) / 2;
    sprintf(command, "test \"$(" SQLITE " 'SELECT sum(amount) FROM entry')\" = %ld", total);
    shell(command);
    CHECK(unlink("bank.db") == 0 && unlink("bank.sql") == 0);
}

WORKLOAD(sqlite, "sqlite", 100, write_transactions, transact, audit);

static void archive(long count)
{
    for (long i = 0; i < count; i++)
        shell("./busybox tar c tree | ./busybox gzip > tree.tgz");
}

static void compare_archive(long count)
{
    (void)count;
    shell("./busybox mkdir copy; ./busybox gzip -dc tree.tgz | ./busybox tar x -C copy;"
          "./busybox diff -r tree copy/tree; ./busybox rm -r copy tree.tgz");
}

WORKLOAD(archive, "tar-gzip", 1, .run = archive, .finish = compare_archive);
