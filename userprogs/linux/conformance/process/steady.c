/* Not a case: SteadyStateTests watches the kernel's heap while this runs. */
#include "support.h"

#include <fcntl.h>
#include <sys/mman.h>

enum { PAGE = 4096, ROUNDS = 64 };

/* Repeats a trivial call, each kind of page fault, pipe transfers and a cached read, between two calls of getsid. */
HELPER(steady)
{
    int file = open("/proc/self/exe", O_RDONLY), ends[2];
    volatile char *fresh = mmap(NULL, 2 * ROUNDS * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    volatile char *mapped = mmap(NULL, 8 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE, file, 0);
    CHECK(fresh != MAP_FAILED && mapped != MAP_FAILED && pipe(ends) == 0);

    for (int round = 0; round < ROUNDS; round++) {
        char bytes[100];
        if (round == 1)
            getsid(0);
        getppid();
        fresh[2 * round * PAGE] = 1;
        mapped[round % 8 * PAGE] += 1;
        CHECK_EQ(pread(file, bytes, sizeof bytes, round), sizeof bytes);
        CHECK_EQ(write(ends[1], bytes, sizeof bytes), sizeof bytes);
        CHECK_EQ(read(ends[0], bytes, sizeof bytes), sizeof bytes);
    }
    getsid(0);
    return 0;
}
