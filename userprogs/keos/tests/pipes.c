#include "check.h"

#define STREAM_LENGTH 200000

static int ends[2];

CASE(each_end_goes_one_way_and_has_no_position)
{
    char byte;
    CHECK_EQ(pipe(ends), 0);
    CHECK(ends[0] == 3 && ends[1] == 4);
    CHECK_EQ(write(ends[0], "a", 1), -EINVAL);
    CHECK_EQ(read(ends[1], &byte, 1), -EINVAL);
    CHECK_EQ(seek(ends[0], 0, SEEK_SET), -EINVAL);
    CHECK_EQ(tell(ends[1]), -EINVAL);
    CHECK_EQ(read(ends[0], &byte, 0), 0);
    CHECK(mmap(AREA, PAGE_SIZE, PROT_READ, ends[0], 0) < 0);
}

CASE(a_drained_pipe_without_writers_gives_epipe)
{
    char text[32] = "";
    CHECK_EQ(pipe(ends), 0);
    CHECK_EQ(write(ends[1], "twelve bytes", 12), 12);
    CHECK_EQ(close(ends[1]), 0);
    CHECK_EQ(read(ends[0], text, sizeof text), 12);
    CHECK_EQ(strcmp(text, "twelve bytes"), 0);
    CHECK_EQ(read(ends[0], text, sizeof text), -EPIPE);
}

CASE(a_writer_without_readers_gets_epipe_and_lives)
{
    CHECK_EQ(pipe(ends), 0);
    CHECK_EQ(close(ends[0]), 0);
    CHECK_EQ(write(ends[1], "a", 1), -EPIPE);
}

static void write_stream(void *unused)
{
    (void)unused;
    char *bytes = map_zeroes(AREA, STREAM_LENGTH);
    for (int i = 0; i < STREAM_LENGTH; i++)
        bytes[i] = i % 127;
    CHECK_EQ(write(ends[1], bytes, STREAM_LENGTH), STREAM_LENGTH);
    exit(close(ends[1]));
}

CASE(a_reader_waits_for_more_than_the_pipe_holds)
{
    char bytes[1000];
    long total = 0, count;
    CHECK_EQ(pipe(ends), 0);
    start_thread(write_stream, NULL);
    while ((count = read(ends[0], bytes, sizeof bytes)) > 0) {
        for (long i = 0; i < count; i++)
            CHECK_EQ(bytes[i], total++ % 127);
    }
    CHECK_EQ(count, -EPIPE);
    CHECK_EQ(total, STREAM_LENGTH);
}
