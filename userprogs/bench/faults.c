// Page faults. The count is of passes over a region.
#include "bench.h"

#include <sys/mman.h>

// The small region is too small for a huge page, so that what is timed is the fault and not one large fill.
enum { SMALL_REGION = MIB, REGION = 16 * MIB, LARGE_REGION = 64 * MIB, WORDS_IN_A_PAGE = PAGE / sizeof(long) };

// Steps between touched pages. An odd one reaches every page of a region, and leaves a kernel nothing to predict.
enum { IN_ORDER = 1, SCATTERED = 101, SPARSE = 64 };

static volatile long *map(long bytes, int protection, int flags, int fd)
{
    void *region = mmap(NULL, bytes, protection, flags, fd, 0);
    CHECK(region != MAP_FAILED);
    return region;
}

static void touch_new_memory(long passes, long bytes, long step)
{
    for (long pass = 0; pass < passes; pass++) {
        volatile long *words = map(bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1);
        for (long i = 0; i < bytes / PAGE; i++) {
            long page = i * step & (bytes / PAGE - 1);
            words[page * WORDS_IN_A_PAGE] = page;
            CHECK(words[page * WORDS_IN_A_PAGE + 1] == 0);
            words[page * WORDS_IN_A_PAGE + 1] = 1;
        }
        CHECK(munmap((void *)words, bytes) == 0);
    }
}

static void touch_in_order(long passes)
{
    touch_new_memory(passes, SMALL_REGION, IN_ORDER);
}

static void touch_scattered(long passes)
{
    touch_new_memory(passes, SMALL_REGION, SCATTERED);
}

static void touch_large(long passes)
{
    touch_new_memory(passes, LARGE_REGION, IN_ORDER);
}

static void touch_large_scattered(long passes)
{
    touch_new_memory(passes, LARGE_REGION, SCATTERED);
}

WORKLOAD(anonymous, "anonymous-fault", 200, .run = touch_in_order);
WORKLOAD(scattered, "scattered-fault", 100, .run = touch_scattered);
WORKLOAD(large, "large-fault", 10, .run = touch_large);
WORKLOAD(large_scattered, "large-scattered", 4, .run = touch_large_scattered);

static volatile long *inherited;

static void fill_inherited(long passes)
{
    (void)passes;
    inherited = map(REGION, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    for (long page = 0; page < REGION / PAGE; page++)
        inherited[page * WORDS_IN_A_PAGE] = page;
}

static void write_inherited(long passes, long pages, long step)
{
    for (long pass = 0; pass < passes; pass++) {
        pid_t child = fork();
        if (child == 0) {
            // The sum is right only if no earlier child's write reached the parent.
            for (long i = 0; i < pages; i++) {
                long page = i * step % (REGION / PAGE);
                CHECK(++inherited[page * WORDS_IN_A_PAGE] == page + 1);
            }
            _exit(0);
        }
        await(child, 0);
    }
}

static void copy_in_order(long passes)
{
    write_inherited(passes, REGION / PAGE, IN_ORDER);
}

static void copy_scattered(long passes)
{
    write_inherited(passes, REGION / PAGE, SCATTERED);
}

static void copy_one(long passes)
{
    write_inherited(passes, 1, IN_ORDER);
}

WORKLOAD(cow, "cow-fault", 10, .prepare = fill_inherited, .run = copy_in_order);
WORKLOAD(scattered_cow, "scattered-cow", 5, .prepare = fill_inherited, .run = copy_scattered);
WORKLOAD(large_fork, "large-fork", 200, .prepare = fill_inherited, .run = copy_one);

static void write_mapped(long passes)
{
    (void)passes;
    write_numbered_file("mapped", REGION);
}

static void touch_mapped(long passes, long step)
{
    int fd = open("mapped", O_RDONLY);
    for (long pass = 0; pass < passes; pass++) {
        volatile long *words = map(REGION, PROT_READ, MAP_SHARED, fd);
        for (long page = 0; page < REGION / PAGE; page += step)
            CHECK(words[page * WORDS_IN_A_PAGE] == page);
        CHECK(munmap((void *)words, REGION) == 0);
    }
}

static void read_in_order(long passes)
{
    touch_mapped(passes, IN_ORDER);
}

static void read_sparsely(long passes)
{
    touch_mapped(passes, SPARSE);
}

static void remove_mapped(long passes)
{
    (void)passes;
    CHECK(unlink("mapped") == 0);
}

WORKLOAD(file, "file-fault", 60, write_mapped, read_in_order, remove_mapped);
WORKLOAD(sparse, "sparse-file-fault", 200, write_mapped, read_sparsely, remove_mapped);
