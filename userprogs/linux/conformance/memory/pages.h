/* What the cases about memory have in common. */
#pragma once

#include "check.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#define PAGE 4096L
#define MIB (1024L * 1024)
#define RW (PROT_READ | PROT_WRITE)
#define ANONYMOUS (MAP_PRIVATE | MAP_ANONYMOUS)

/* Accesses that the compiler may neither drop nor merge. */
#define AT(address) (*(volatile char *)(address))

static inline char *map(long pages, int protection, int flags, int fd)
{
    char *start = mmap(NULL, pages * PAGE, protection, flags, fd, 0);
    CHECK(start != MAP_FAILED);
    return start;
}

/* Private pages whose first bytes are 1, 2, 3... */
static inline char *numbered_pages(long pages)
{
    char *start = map(pages, RW, ANONYMOUS, -1);
    for (long i = 0; i < pages; i++)
        AT(start + i * PAGE) = i + 1;
    return start;
}

/* An address at which nothing is mapped for so many pages. */
static inline char *hole(long pages)
{
    char *start = map(pages, PROT_NONE, ANONYMOUS, -1);
    CHECK_EQ(munmap(start, pages * PAGE), 0);
    return start;
}

/* The file "data", open for reading and writing. Its pages are filled with a, b, c... */
static inline int lettered_file(long size)
{
    int fd = open("data", O_RDWR | O_CREAT | O_TRUNC, 0644);
    char page[PAGE];
    for (long done = 0; done < size; done += PAGE) {
        long part = size - done < PAGE ? size - done : PAGE;
        memset(page, 'a' + done / PAGE % 26, PAGE);
        CHECK_EQ(write(fd, page, part), part);
    }
    return fd;
}

static inline char byte_of_file(int fd, long offset)
{
    char byte = -1;
    CHECK_EQ(pread(fd, &byte, 1, offset), 1);
    return byte;
}

/* 1 or 0, or -1 if nothing is mapped there. */
static inline int residency(char *page)
{
    unsigned char answer;
    return mincore(page, PAGE, &answer) == 0 ? answer & 1 : -1;
}

#define IS_MAPPED(page) (residency(page) >= 0)
