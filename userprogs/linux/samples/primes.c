/* For tcc to compile inside the machine. */
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    int limit = argc > 1 ? atoi(argv[1]) : 100, count = 0;
    char *is_composite = calloc(limit, 1);
    for (int number = 2; number < limit; number++) {
        count += !is_composite[number];
        for (int multiple = 2 * number; multiple < limit; multiple += number)
            is_composite[multiple] = 1;
    }
    printf("%d primes below %d\n", count, limit);
    return 0;
}
