// Writes until the power goes, and afterwards checks that all it had been promised is there.
//
//   survivor write DIRECTORY      prints "confirmed N" each time round N is safe
//   survivor check DIRECTORY N    checks the directory, given the last such N
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MUST(condition) ((condition) ? (void)0 : (printf("failed: line %d: %s\n", __LINE__, #condition), exit(1)))

enum { NAMES = 8, MOST_WORDS = 20000 };

static long words[MOST_WORDS];

static long length_of(long round) { return 1 + round * 7919 % MOST_WORDS; }

static long word_of(long round, long index) { return round << 32 | (index + 1); }

static const char *name_of(const char *kind, long round)
{
    static char name[32];
    sprintf(name, "%s-%ld", kind, round % NAMES);
    return name;
}

static int write_round(const char *name, long round)
{
    for (long i = 0; i < length_of(round); i++)
        words[i] = word_of(round, i);
    int fd = open(name, O_WRONLY | O_CREAT | O_EXCL, 0644);
    MUST(write(fd, words, length_of(round) * sizeof(long)) == length_of(round) * (long)sizeof(long));
    return fd;
}

static void write_for_ever(void)
{
    int directory = open(".", O_RDONLY);
    int log = open("log", O_WRONLY | O_CREAT | O_APPEND, 0644);
    int orphan = write_round("orphan", 3);
    MUST(orphan >= 0 && unlink("orphan") == 0);
    for (long round = 0;; round++) {
        int fd = write_round("new", round);
        MUST(fsync(fd) == 0 && close(fd) == 0 && rename("new", name_of("kept", round)) == 0 && fsync(directory) == 0);
        MUST(write(log, &round, sizeof round) == sizeof round && fdatasync(log) == 0);
        printf("confirmed %ld\n", round);
        fflush(stdout);

        // Nothing is promised for these, but they free blocks of both kinds for the next rounds to use.
        MUST(unlink(name_of("loose", round)) == 0 || errno == ENOENT);
        MUST(close(write_round(name_of("loose", round), round)) == 0);
        MUST(mkdir(name_of("folder", round), 0755) == 0 || rmdir(name_of("folder", round)) == 0);
    }
}

// Returns how many words the file has, all of which must come from one of its own rounds.
static long read_back(const char *kind, long name)
{
    int fd = open(name_of(kind, name), O_RDONLY);
    long count = fd < 0 ? 0 : read(fd, words, sizeof words) / (long)sizeof(long);
    for (long i = 0; i < count; i++)
        MUST(words[i] == word_of(words[0] >> 32, i) && (words[0] >> 32) % NAMES == name % NAMES);
    close(fd);
    return count;
}

static void check(long confirmed)
{
    int log = open("log", O_RDONLY);
    for (long round = 0, logged; round <= confirmed; round++)
        MUST(read(log, &logged, sizeof logged) == sizeof logged && logged == round);
    for (long round = confirmed; round > confirmed - NAMES && round >= 0; round--) {
        long count = read_back("kept", round);
        MUST(count > 0 && words[0] >> 32 >= round && count == length_of(words[0] >> 32));
        read_back("loose", round);
    }
    puts("all there");
}

int main(int count, char **arguments)
{
    MUST(count >= 3 && chdir(arguments[2]) == 0);
    if (strcmp(arguments[1], "write") == 0)
        write_for_ever();
    MUST(count == 4);
    check(atol(arguments[3]));
    return 0;
}
