/*
 * Cases for each rule of the KeOS interface. The interface has no exec and no wait, so the kernel's `test` command
 * starts this program once for each case, in an empty root directory, and checks the status.
 */
#pragma once

#include "keos.h"

struct check_case {
    const char *name;
    void (*run)(void);
    int status;
};

#define CASE_ENDING_WITH(status, name) \
    static void case_##name(void); \
    __attribute__((used, section("cases"), aligned(8))) \
    static const struct check_case entry_##name = {SUITE "." #name, case_##name, status}; \
    static void case_##name(void)

#define CASE(name) CASE_ENDING_WITH(0, name)
#define FATAL_CASE(name) CASE_ENDING_WITH(-1, name)

#define CHECK(condition) check_equal(__FILE__, __LINE__, #condition, !!(condition), 1)
#define CHECK_EQ(left, right) check_equal(__FILE__, __LINE__, #left, (long)(left), (long)(right))

#define KERNEL_ADDRESS ((void *)0xffff800000001000)
#define NON_CANONICAL ((void *)0x0000900000000000)
#define UNMAPPED ((void *)0x50000000)
#define AREA ((char *)0xA000)

void check_equal(const char *file, int line, const char *text, long value, long expected);

/* Makes a file with this text, and opens it. */
int make_file(const char *path, const char *text, int flags);

/* Maps zeroes that can be read and written. */
char *map_zeroes(void *address, size_t length);

/* Starts a thread on a stack of its own. */
int start_thread(void (*function)(void *), void *argument);

/* Runs the function in a forked child. Gives whether it came to its end, rather than failing or faulting. */
int survives_in_child(void (*function)(void));
