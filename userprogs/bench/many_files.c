// Fills the kernel's heap with real files of one byte, in memory, and then keeps using them.
#include "bench.h"

enum { FILES = 500000, IN_A_DIRECTORY = 1000, STRIDE = 7919, ROUND = 50000 };

static const char *name_of(long number)
{
    static char name[64];
    sprintf(name, "/tmp/%ld/file-%ld", number / IN_A_DIRECTORY, number);
    return name;
}

static void create_file(long number)
{
    int file = open(name_of(number), O_WRONLY | O_CREAT | O_EXCL, 0644);
    CHECK(write(file, &(char){number}, 1) == 1 && close(file) == 0);
}

static void read_file(long number)
{
    char byte;
    int file = open(name_of(number), O_RDONLY);
    CHECK(read(file, &byte, 1) == 1 && byte == (char)number && close(file) == 0);
}

static void create_all(long count)
{
    char directory[64];
    for (long number = 0; number < count; number++) {
        if (number % IN_A_DIRECTORY == 0) {
            sprintf(directory, "/tmp/%ld", number / IN_A_DIRECTORY);
            CHECK(mkdir(directory, 0755) == 0);
        }
        create_file(number);
    }
}

// Reads a tenth of the files, in a scattered order, and replaces each with a new one.
static void replace_some(long count)
{
    for (long i = 0; i < count; i++) {
        long number = i * STRIDE % (count * (FILES / ROUND));
        read_file(number);
        CHECK(unlink(name_of(number)) == 0);
        create_file(number);
    }
}

WORKLOAD(create_all, "create-many-files", FILES, .run = create_all);
WORKLOAD(replace_some, "replace-many-files", ROUND, .run = replace_some);
