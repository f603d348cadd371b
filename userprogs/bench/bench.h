// Workloads that the host times. Each checks its results, so that a kernel cannot be fast by being wrong.
#pragma once

#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { RECORD_BYTES = 512, PAGE = 4096, CHUNK = 64 * 1024, MIB = 1024 * 1024 };

// Only `run` is timed. `count` is the amount of work, in the workload's own unit.
struct workload {
    const char *name;
    long count;
    void (*prepare)(long count);
    void (*run)(long count);
    void (*finish)(long count);
};

// The linker gathers the workloads, so a new one needs no entry in a list.
#define WORKLOAD(id, ...)                        \
    static const struct workload id##_workload = {__VA_ARGS__}; \
    static const struct workload *const id##_entry __attribute__((used, section("workloads"))) = &id##_workload

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))

_Noreturn void fail(const char *file, int line, const char *condition);

// Waits for a child, which must exit with the given status.
void await(pid_t child, int status);

// Each page of a numbered file begins with its own number.
void write_numbered_file(const char *path, long bytes);
void read_numbered_file(const char *path, long bytes);
