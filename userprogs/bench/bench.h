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

const struct workload *find_workload(const char *name);

// Waits for a child, which must exit with the given status.
void await(pid_t child, int status);

// Runs `work` in so many child processes at once, each with its own number, and waits for them.
void in_children(int processes, void (*work)(int number, long count), long count);

// The monotonic clock.
long nanoseconds(void);

// Raises the limit on open descriptors.
void allow_descriptors(long count);

// Runs a command of busybox's shell, which must succeed.
void shell(const char *command);

// Sends a byte to another process and back, so many times.
void bounce(long count);

// Appends records to a new file, with an fsync after each group of them. The check removes the file.
void append_records(const char *path, long count, long records_to_a_sync);
void check_records(const char *path, long count);

// What `bench --scale` and `bench --soak SECONDS` do.
int measure_scale(void);
int soak(long seconds);

// Each page of a numbered file begins with its own number.
void write_numbered_file(const char *path, long bytes);
void read_numbered_file(const char *path, long bytes);
