// Page faults. The count is of passes over a region.
#include "bench.h"

#include <sys/mman.h>

// Too small for a huge page, so that what is timed is the fault and not one large fill.
enum { SMALL_REGION = MIB, REGION = 16 * MIB, WORDS_IN_A_PAGE = PAGE / sizeof(long) };

static volatile long *map(long bytes, int protection, int flags, int fd)
{
    void *region = mmap(NULL, bytes, protection, flags, fd, 0);
    CHECK(region != MAP_FAILED);
    return region;
}

static void touch_new_memory(long passes)
{
    for (long pass = 0; pass < passes; pass++) {
        volatile long *words = map(SMALL_REGION, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1);
        for (long page = 0; page < SMALL_REGION / PAGE; page++) {
            words[page * WORDS_IN_A_PAGE] = page;
            CHECK(words[page * WORDS_IN_A_PAGE + 1] == 0);
            words[page * WORDS_IN_A_PAGE + 1] = 1;
        }
        CHECK(munmap((void *)words, SMALL_REGION) == 0);
    }
}

WORKLOAD(anonymous, "anonymous-fault", 200, .run = touch_new_memory);

static volatile long *inherited;

static void fill_inherited(long passes)
{
    (void)passes;
    inherited = map(REGION, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    for (long page = 0; page < REGION / PAGE; page++)
        inherited[page * WORDS_IN_A_PAGE] = page;
}

static void write_inherited(long passes)
{
    for (long pass = 0; pass < passes; pass++) {
        pid_t child = fork();
        if (child == 0) {
            // The sum is right only if no earlier child's write reached the parent.
            for (long page = 0; page < REGION / PAGE; page++)
                CHECK(++inherited[page * WORDS_IN_A_PAGE] == page + 1);
            _exit(0);
        }
        await(child, 0);
    }
}

WORKLOAD(cow, "cow-fault", 10, .prepare = fill_inherited, .run = write_inherited);

static void write_mapped(long passes)
{
    (void)passes;
    write_numbered_file("mapped", REGION);
}

static void touch_mapped(long passes)
{
    int fd = open("mapped", O_RDONLY);
    for (long pass = 0; pass < passes; pass++) {
        volatile long *words = map(REGION, PROT_READ, MAP_SHARED, fd);
        for (long page = 0; page < REGION / PAGE; page++)
            CHECK(words[page * WORDS_IN_A_PAGE] == page);
        CHECK(munmap((void *)words, REGION) == 0);
    }
}

static void remove_mapped(long passes)
{
    (void)passes;
    CHECK(unlink("mapped") == 0);
}

WORKLOAD(file, "file-fault", 60, write_mapped, touch_mapped, remove_mapped);
