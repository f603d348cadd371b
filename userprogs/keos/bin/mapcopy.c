/* Copies a file by mapping it and writing the mapping to a new file. */
#include "keos.h"

#define WINDOW ((char *)0x100000000)

static long must(long result, const char *path)
{
    if (result < 0) {
        dprintf(STDERR, "mapcopy: %s: error %ld\n", path, -result);
        exit_group(1);
    }
    return result;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        dprintf(STDERR, "usage: mapcopy SOURCE NEW-FILE\n");
        return 2;
    }

    struct stat source;
    must(stat(argv[1], &source), argv[1]);
    int input = must(open(argv[1], O_RDONLY), argv[1]);
    if (source.size > 0)
        must(mmap(WINDOW, source.size, PROT_READ, input, 0), argv[1]);

    must(create(argv[2]), argv[2]);
    int output = must(open(argv[2], O_WRONLY), argv[2]);
    for (size_t done = 0; done < source.size;)
        done += must(write(output, WINDOW + done, source.size - done), argv[2]);
    must(fsync(output), argv[2]);
    return 0;
}
