#include "keos.h"

void *memcpy(void *destination, const void *source, size_t count)
{
    for (size_t i = 0; i < count; i++)
        ((char *)destination)[i] = ((const char *)source)[i];
    return destination;
}

void *memset(void *destination, int byte, size_t count)
{
    for (size_t i = 0; i < count; i++)
        ((char *)destination)[i] = byte;
    return destination;
}

int memcmp(const void *left, const void *right, size_t count)
{
    for (const unsigned char *a = left, *b = right; count > 0; a++, b++, count--) {
        if (*a != *b)
            return *a - *b;
    }
    return 0;
}

size_t strlen(const char *text)
{
    size_t length = 0;
    while (text[length])
        length++;
    return length;
}

int strcmp(const char *left, const char *right) { return memcmp(left, right, strlen(left) + 1); }
