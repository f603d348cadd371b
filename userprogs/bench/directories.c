// How a directory's size affects its cost. The same names go into one large directory, or into many small ones.
#include "bench.h"

enum { SMALL = 1000, LARGE = 100000, STRIDE = 7919 };

static const char *name_of(long size, long number)
{
    static char name[64];
    sprintf(name, "of-%ld-%ld/name-%ld", size, number / size, number % size);
    return name;
}

static void create(long size, long count)
{
    char directory[64];
    for (long number = 0; number < count; number++) {
        if (number % size == 0) {
            sprintf(directory, "of-%ld-%ld", size, number / size);
            CHECK(mkdir(directory, 0755) == 0);
        }
        CHECK(close(open(name_of(size, number), O_WRONLY | O_CREAT | O_EXCL, 0644)) == 0);
    }
}

// Goes through `among` names in a scattered order, one directory at a time.
static void look_up(long size, long among, long count)
{
    struct stat status;
    for (long i = 0; i < count; i++) {
        long number = i % among / size * size + i * STRIDE % size;
        CHECK(stat(name_of(size, number), &status) == 0 && S_ISREG(status.st_mode));
    }
}

static void create_small(long count) { create(SMALL, count); }
static void create_large(long count) { create(LARGE, count); }
static void look_up_all_small(long count) { look_up(SMALL, LARGE, count); }
static void look_up_one_small(long count) { look_up(SMALL, SMALL, count); }
static void look_up_large(long count) { look_up(LARGE, LARGE, count); }

WORKLOAD(create_small, "create-in-small", LARGE, .run = create_small);
WORKLOAD(create_large, "create-in-large", LARGE, .run = create_large);
WORKLOAD(all_small, "look-up-in-all-small", LARGE, .run = look_up_all_small);
WORKLOAD(one_small, "look-up-in-one-small", LARGE, .run = look_up_one_small);
WORKLOAD(large, "look-up-in-large", LARGE, .run = look_up_large);
