// Files that no cache of the guest holds. The host makes them, and has the kernel drop its caches before each run.
#include "bench.h"

#include <ftw.h>

enum { FILES_IN_A_FOLDER = 30, OPEN_FOLDERS = 8, TABLE_PAGES = 64 * MIB / PAGE, PROCESSES = 8 };

static long files_seen;

// Each file begins with its own path.
static int read_file(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)place;
    static char contents[CHUNK];
    if (kind == FTW_F) {
        int fd = open(path, O_RDONLY);
        CHECK(read(fd, contents, sizeof contents) == status->st_size && close(fd) == 0);
        CHECK(memcmp(contents, path, strlen(path)) == 0);
        files_seen++;
    }
    return 0;
}

static void read_folders(long count)
{
    char folder[32];
    for (long i = 0; i < count; i++) {
        sprintf(folder, "forest/%ld", i);
        CHECK(nftw(folder, read_file, OPEN_FOLDERS, FTW_PHYS) == 0);
    }
    CHECK(files_seen == count * FILES_IN_A_FOLDER);
}

WORKLOAD(tree, "cold-tree", 100, .run = read_folders);

static long page[PAGE / sizeof(long)];

// A generator of full period, so no page comes twice, and the steps between pages vary.
static long after(long number)
{
    return (number * 1664525 + 1013904223) % TABLE_PAGES;
}

static void read_pages(long count, long stamp)
{
    int fd = open("table", O_RDONLY);
    for (long i = 0, number = 0; i < count; i++, number = after(number)) {
        CHECK(pread(fd, page, PAGE, number * PAGE) == PAGE && page[0] == number);
        CHECK(stamp == 0 || page[1] == stamp);
    }
}

static void read_randomly(long count)
{
    read_pages(count, 0);
}

static void write_randomly(long count)
{
    int fd = open("table", O_WRONLY);
    page[1] = getpid();
    for (long i = 0, number = 0; i < count; i++, number = after(number)) {
        page[0] = number;
        CHECK(pwrite(fd, page, PAGE, number * PAGE) == PAGE);
    }
    CHECK(fsync(fd) == 0);
}

static void check_written(long count)
{
    read_pages(count, getpid());
}

WORKLOAD(read, "random-read", 4000, .run = read_randomly);
WORKLOAD(write, "random-write", 4000, .run = write_randomly, .finish = check_written);

// The processes share out the pages of one sequence, so each has a command of its own for the disk.
static void move_share(int process, long count, int writes)
{
    int fd = open("table", O_RDWR);
    page[1] = getppid();
    for (long i = 0, number = 0; i < count; i++, number = after(number)) {
        if (i % PROCESSES != process)
            continue;
        if (writes) {
            page[0] = number;
            CHECK(pwrite(fd, page, PAGE, number * PAGE) == PAGE);
            CHECK(i / PROCESSES % 100 != 99 || fdatasync(fd) == 0);
        } else {
            CHECK(pread(fd, page, PAGE, number * PAGE) == PAGE && page[0] == number);
        }
    }
    CHECK(!writes || fsync(fd) == 0);
}

static void read_share(int process, long count)
{
    move_share(process, count, 0);
}

static void write_share(int process, long count)
{
    move_share(process, count, 1);
}

static void read_in_parallel(long count)
{
    in_children(PROCESSES, read_share, count);
}

static void write_in_parallel(long count)
{
    in_children(PROCESSES, write_share, count);
}

WORKLOAD(readers, "parallel-read", 8000, .run = read_in_parallel);
WORKLOAD(writers, "parallel-write", 8000, .run = write_in_parallel, .finish = check_written);
