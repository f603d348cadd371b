// How memory management scales: with processes, with areas, and over a long boot.
#include "bench.h"

#include <sys/mman.h>

// The stride shares no factor with the count, so the faults visit every page and no two follow each other.
enum { FAULTS = 50000, STRIDE = 7919, MAX_PROCESSES = 10000 };

static volatile char *map_fresh(long bytes)
{
    void *region = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    CHECK(region != MAP_FAILED);
    return region;
}

static volatile char *divided;

// Neighbours get different permissions, so that they cannot merge.
static void divide(long areas)
{
    long size = FAULTS / areas * PAGE;
    divided = map_fresh((long)FAULTS * PAGE);
    for (long area = 1; area < areas; area += 2)
        CHECK(mprotect((void *)(divided + area * size), size, PROT_READ | PROT_WRITE | PROT_EXEC) == 0);
}

static void fault_everywhere(long areas)
{
    (void)areas;
    for (long i = 0; i < FAULTS; i++)
        divided[i * STRIDE % FAULTS * PAGE] = 1;
}

static void check_every_page(long areas)
{
    (void)areas;
    for (long page = 0; page < FAULTS; page++)
        CHECK(divided[page * PAGE] == 1);
}

WORKLOAD(few_areas, "few-areas", 50, divide, fault_everywhere, check_every_page);
WORKLOAD(many_areas, "many-areas", FAULTS, divide, fault_everywhere, check_every_page);

static void keep_processes_alive(long count)
{
    static pid_t children[MAX_PROCESSES];
    int arrived[2], released[2];
    char byte = 0;
    CHECK(count <= MAX_PROCESSES && pipe(arrived) == 0 && pipe(released) == 0);
    for (long i = 0; i < count; i++) {
        CHECK((children[i] = fork()) >= 0);
        if (children[i] == 0)
            _exit(close(released[1]) != 0 || write(arrived[1], &byte, 1) != 1 || read(released[0], &byte, 1) != 0);
    }
    for (long i = 0; i < count; i++)
        CHECK(read(arrived[0], &byte, 1) == 1);
    CHECK(close(released[1]) == 0);
    for (long i = 0; i < count; i++)
        await(children[i], 0);
}

WORKLOAD(live_processes, "live-processes", 1000, .run = keep_processes_alive);

static void touch_and_keep(long mebibytes)
{
    volatile char *region = map_fresh(mebibytes * MIB);
    for (long at = 0; at < mebibytes * MIB; at += PAGE)
        region[at] = 1;
    for (long at = 0; at < mebibytes * MIB; at += PAGE)
        CHECK(region[at] == 1 && region[at + 1] == 0);
}

WORKLOAD(touch, "touch-memory", 64, .run = touch_and_keep);
