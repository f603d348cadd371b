#include "check.h"

static volatile int global = 1;
static int fd;

static void change_everything(void)
{
    CHECK(global == 1 && AREA[0] == 'a' && AREA[PAGE_SIZE] == 'f');
    global = AREA[0] = AREA[PAGE_SIZE] = 9;
    CHECK_EQ(munmap(AREA), 0);
    CHECK_EQ(write(fd, "child", 5), 5);
    CHECK_EQ(close(fd), 0);
    CHECK_EQ(create("made-by-child"), 0);
    CHECK_EQ(chdir("/"), 0);
}

CASE(the_child_gets_a_view_of_its_own)
{
    CHECK_EQ(mkdir("home"), 0);
    CHECK_EQ(chdir("home"), 0);
    fd = make_file("log", "", O_RDWR);
    map_zeroes(AREA, PAGE_SIZE)[0] = 'a';
    CHECK_EQ(mmap(AREA + PAGE_SIZE, 1, PROT_READ | PROT_WRITE, make_file("file", "f", O_RDWR), 0), AREA + PAGE_SIZE);
    CHECK(survives_in_child(change_everything));
    CHECK(global == 1 && AREA[0] == 'a' && AREA[PAGE_SIZE] == 'f');
    CHECK_EQ(seek(fd, 0, SEEK_END), 5);
    CHECK_EQ(unlink("made-by-child"), 0);
}

static void store_to_area(void) { *(volatile char *)AREA = 1; }

CASE(protections_are_inherited_and_a_fault_ends_only_the_child)
{
    CHECK_EQ(mmap(AREA, PAGE_SIZE, PROT_READ, -1, 0), AREA);
    CHECK(!survives_in_child(store_to_area));
    CHECK_EQ(AREA[0], 0);
}

CASE(a_child_outlives_its_parent)
{
    int result[2], parent_alive[2];
    char byte;
    CHECK(pipe(result) == 0 && pipe(parent_alive) == 0);
    if (fork() == 0) {
        if (fork() == 0) {
            close(parent_alive[1]);
            write(result[1], read(parent_alive[0], &byte, 1) == -EPIPE ? "y" : "n", 1);
        }
        exit(3);
    }
    close(parent_alive[1]);
    CHECK_EQ(read(result[0], &byte, 1), 1);
    CHECK_EQ(byte, 'y');
}

static void do_nothing(void) { }

static void fork_and_exit(void *unused)
{
    (void)unused;
    exit(survives_in_child(do_nothing));
}

CASE(any_thread_can_fork)
{
    int status = 0;
    CHECK_EQ(thread_join(start_thread(fork_and_exit, NULL), &status), 0);
    CHECK_EQ(status, 1);
}
