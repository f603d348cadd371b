/* The smallest useful KeOS program. */
#include "keos.h"

int main(int argc, char **argv)
{
    printf("Hello from ring 3, %s!\n", argc > 1 ? argv[1] : "world");
    return 0;
}
