// Debian's gcc, git and python3, in a root of their own that the host has filled.
#include "bench.h"

#include <ftw.h>
#include <stdarg.h>
#include <sys/sysmacros.h>

#define RUN(...) run((const char *[]){__VA_ARGS__, NULL})

enum { FILES_IN_A_COMMIT = 40, DOCUMENTS = 100, OPEN_FOLDERS = 8 };

static void run(const char **arguments)
{
    static const char *environment[] = {"PATH=/usr/bin", "HOME=/work", NULL};
    pid_t child = fork();
    if (child == 0) {
        execve(arguments[0], (char **)arguments, (char **)environment);
        _exit(127);
    }
    await(child, 0);
}

static void put(const char *path, const char *mode, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    FILE *file = fopen(path, mode);
    CHECK(file != NULL && vfprintf(file, format, values) >= 0 && fclose(file) == 0);
    va_end(values);
}

static void enter_root(long count)
{
    (void)count;
    CHECK(chroot("debian") == 0 && chdir("/") == 0);
    if (mkdir("dev", 0755) == 0) {
        CHECK(mknod("dev/null", S_IFCHR | 0666, makedev(1, 3)) == 0);
        CHECK(mknod("dev/urandom", S_IFCHR | 0666, makedev(1, 9)) == 0 && mkdir("tmp", 0777) == 0);
    }
    CHECK(mkdir("work", 0755) == 0 && chdir("work") == 0);
}

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void clean_up(long count)
{
    (void)count;
    CHECK(chdir("/") == 0 && nftw("work", remove_one, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) == 0);
}

static void build(long count)
{
    for (long i = 0; i < count; i++) {
        put("sum.c", "w",
            "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n"
            "int main(int count, char **words) {\n"
            "    long sum = %ld;\n"
            "    while (--count > 0) sum += atol(words[count]);\n"
            "    return fprintf(fopen(\"sum.txt\", \"w\"), \"%%ld\", sum) < 0;\n"
            "}\n", i);
        RUN("/usr/bin/gcc", "-O1", "-o", "sum", "sum.c");
        RUN("./sum", "40", "2");

        long sum;
        FILE *answer = fopen("sum.txt", "r");
        CHECK(answer != NULL && fscanf(answer, "%ld", &sum) == 1 && sum == i + 42 && fclose(answer) == 0);
    }
}

WORKLOAD(gcc, "gcc", 4, enter_root, build, clean_up);

static void commit(long count)
{
    char name[32];
    put(".gitconfig", "w", "[user]\nname = Bench\nemail = bench@localhost\n[maintenance]\nauto = false\n");
    RUN("/usr/bin/git", "init", "--quiet", "--template=");
    for (long i = 0; i < count; i++) {
        for (int file = 0; file < FILES_IN_A_COMMIT; file++) {
            sprintf(name, "file-%d", file);
            put(name, "a", "Line %ld of file %d\n", i, file);
        }
        RUN("/usr/bin/git", "add", ".");
        RUN("/usr/bin/git", "commit", "--quiet", "--message=More lines");
    }
}

static void check_history(long count)
{
    char first[32];
    sprintf(first, "HEAD~%ld", count - 1);
    RUN("/usr/bin/git", "fsck", "--no-progress");
    RUN("/usr/bin/git", "cat-file", "-e", first);
    RUN("/usr/bin/git", "diff", "--quiet", "HEAD");
    clean_up(count);
}

WORKLOAD(git, "git", 12, enter_root, commit, check_history);

// The host copies the modules that json and pathlib need, and no others.
static void interpret(long count)
{
    put("documents.py", "w",
        "import json, pathlib\n"
        "paths = [pathlib.Path(f'{n}.json') for n in range(%d)]\n"
        "for n, path in enumerate(paths):\n"
        "    path.write_text(json.dumps({'items': [n] * 20}))\n"
        "total = sum(sum(json.loads(path.read_text())['items']) for path in pathlib.Path().glob('*.json'))\n"
        "assert total == 20 * sum(range(len(paths)))\n", DOCUMENTS);
    for (long i = 0; i < count; i++)
        RUN("/usr/bin/python3", "-I", "-S", "documents.py");
}

WORKLOAD(python, "python", 4, enter_root, interpret, clean_up);
