// The file system.
#include "bench.h"

#include <glob.h>

enum { CACHED_BYTES = 8 * MIB, SMALL_FILE_BYTES = 600 };

static long buffer[CHUNK / sizeof(long)];

void write_numbered_file(const char *path, long bytes)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0644);
    for (long offset = 0; offset < bytes; offset += CHUNK) {
        for (long at = 0; at < CHUNK; at += PAGE)
            buffer[at / sizeof(long)] = (offset + at) / PAGE;
        CHECK(write(fd, buffer, CHUNK) == CHUNK);
    }
    CHECK(fsync(fd) == 0 && close(fd) == 0);
}

void read_numbered_file(const char *path, long bytes)
{
    int fd = open(path, O_RDONLY);
    for (long offset = 0; offset < bytes; offset += CHUNK) {
        CHECK(read(fd, buffer, CHUNK) == CHUNK);
        for (long at = 0; at < CHUNK; at += PAGE)
            CHECK(buffer[at / sizeof(long)] == (offset + at) / PAGE);
    }
    CHECK(close(fd) == 0);
}

static void open_and_stat(long count)
{
    struct stat expected, status;
    CHECK(stat("tree/0/0", &expected) == 0 && expected.st_size > 0);
    for (long i = 0; i < count; i++) {
        int fd = open("tree/0/0", O_RDONLY);
        CHECK(fstat(fd, &status) == 0 && status.st_size == expected.st_size && close(fd) == 0);
    }
}

WORKLOAD(open, "open-fstat", 60000, .run = open_and_stat);

static void create_and_delete(long count)
{
    char name[32];
    CHECK(mkdir("many", 0755) == 0);
    for (long i = 0; i < count; i++) {
        sprintf(name, "many/file-%ld", i);
        int fd = open(name, O_WRONLY | O_CREAT | O_EXCL, 0644);
        CHECK(write(fd, buffer, SMALL_FILE_BYTES) == SMALL_FILE_BYTES && close(fd) == 0);
    }
    for (long i = 0; i < count; i++) {
        sprintf(name, "many/file-%ld", i);
        CHECK(unlink(name) == 0);
    }
    CHECK(rmdir("many") == 0);
}

WORKLOAD(small, "create-delete", 3000, .run = create_and_delete);

void append_records(const char *path, long count, long records_to_a_sync)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_APPEND, 0644);
    for (long i = 0; i < count; i++) {
        buffer[0] = i;
        CHECK(write(fd, buffer, RECORD_BYTES) == RECORD_BYTES);
        CHECK((i + 1) % records_to_a_sync != 0 || fsync(fd) == 0);
    }
    CHECK(close(fd) == 0);
}

static void append_and_sync(long count)
{
    append_records("log", count, 1);
}

static void append_and_sync_once(long count)
{
    append_records("log", count, count);
}

void check_records(const char *path, long count)
{
    int fd = open(path, O_RDONLY);
    for (long i = 0; i < count; i++)
        CHECK(read(fd, buffer, RECORD_BYTES) == RECORD_BYTES && buffer[0] == i);
    CHECK(read(fd, buffer, 1) == 0 && close(fd) == 0 && unlink(path) == 0);
}

static void check_log(long count)
{
    check_records("log", count);
}

WORKLOAD(append, "append-fsync", 300, .run = append_and_sync, .finish = check_log);
WORKLOAD(records, "small-writes", 20000, .run = append_and_sync_once, .finish = check_log);

static void write_large(long mebibytes)
{
    write_numbered_file("large", mebibytes * MIB);
}

static void check_large(long mebibytes)
{
    read_numbered_file("large", mebibytes * MIB);
    CHECK(unlink("large") == 0);
}

WORKLOAD(write, "disk-write", 64, .run = write_large, .finish = check_large);

// The host puts one of these files on the disk for each run, so that no kernel can have it in its cache.
static glob_t unread;

static void find_unread(long mebibytes)
{
    (void)mebibytes;
    CHECK(glob("unread-*", 0, NULL, &unread) == 0);
}

static void read_unread(long mebibytes)
{
    read_numbered_file(unread.gl_pathv[0], mebibytes * MIB);
}

static void remove_unread(long mebibytes)
{
    (void)mebibytes;
    CHECK(unlink(unread.gl_pathv[0]) == 0);
}

WORKLOAD(read, "disk-read", 64, find_unread, read_unread, remove_unread);

static void write_cached(long passes)
{
    (void)passes;
    write_numbered_file("cached", CACHED_BYTES);
}

static void read_cached(long passes)
{
    for (long pass = 0; pass < passes; pass++)
        read_numbered_file("cached", CACHED_BYTES);
}

static void read_scattered_records(long count)
{
    int fd = open("cached", O_RDONLY);
    for (long i = 0; i < count; i++) {
        long page = i * 101 % (CACHED_BYTES / PAGE);
        CHECK(pread(fd, buffer, RECORD_BYTES, page * PAGE) == RECORD_BYTES && buffer[0] == page);
    }
}

static void remove_cached(long passes)
{
    (void)passes;
    CHECK(unlink("cached") == 0);
}

WORKLOAD(cached, "cached-read", 50, write_cached, read_cached, remove_cached);
WORKLOAD(scattered, "small-reads", 200000, write_cached, read_scattered_records, remove_cached);
