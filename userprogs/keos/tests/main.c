/* "keos NAME" runs one case. Without a name, it lists each case with the status that it must end with. */
#include "check.h"

#define THREAD_STACKS ((char *)0x60000000)
#define THREAD_STACK_SIZE (4 * PAGE_SIZE)

extern const struct check_case __start_cases[], __stop_cases[];

void check_equal(const char *file, int line, const char *text, long value, long expected)
{
    if (value != expected) {
        printf("%s:%d: %s is %ld, not %ld\n", file, line, text, value, expected);
        exit_group(1);
    }
}

int make_file(const char *path, const char *text, int flags)
{
    CHECK_EQ(create(path), 0);
    int fd = open(path, O_WRONLY);
    CHECK_EQ(write(fd, text, strlen(text)), strlen(text));
    CHECK_EQ(close(fd), 0);
    return open(path, flags);
}

char *map_zeroes(void *address, size_t length)
{
    CHECK_EQ(mmap(address, length, PROT_READ | PROT_WRITE, -1, 0), address);
    return address;
}

int start_thread(void (*function)(void *), void *argument)
{
    static int count;
    char *stack = THREAD_STACKS + __atomic_fetch_add(&count, 1, __ATOMIC_RELAXED) * 2 * THREAD_STACK_SIZE;
    int thread = thread_create("helper", map_zeroes(stack, THREAD_STACK_SIZE) + THREAD_STACK_SIZE, function, argument);
    CHECK(thread > 0);
    return thread;
}

int survives_in_child(void (*function)(void))
{
    int ends[2];
    char sign;
    CHECK_EQ(pipe(ends), 0);
    int child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        function();
        write(ends[1], "!", 1);
        exit_group(0);
    }
    close(ends[1]);
    int survived = read(ends[0], &sign, 1) == 1;
    CHECK_EQ(read(ends[0], &sign, 1), -EPIPE);
    close(ends[0]);
    return survived;
}

int main(int argc, char **argv)
{
    for (const struct check_case *subject = __start_cases; subject < __stop_cases; subject++) {
        if (argc == 1) {
            printf("%s %d\n", subject->name, subject->status);
        } else if (strcmp(subject->name, argv[1]) == 0) {
            subject->run();
            return 0;
        }
    }
    return argc == 1 ? 0 : 2;
}
