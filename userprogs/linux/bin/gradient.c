/* Draws a gradient on the lower half of the screen, through a mapping of /dev/fb0, and waits for Enter. */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

/* From Linux's fb.h, which musl does not ship. */
#define FBIOGET_VSCREENINFO 0x4600
#define FBIOGET_FSCREENINFO 0x4602

struct color_field {
    uint32_t shift, bits, is_reversed;
};

struct variable_info {
    uint32_t width, height, unused[4], bits_per_pixel, is_gray;
    struct color_field red, green, blue;
    uint32_t rest[23];
};

struct fixed_info {
    char name[16];
    uint64_t address;
    uint32_t length, unused[5], bytes_per_row, rest[7];
};

static uint32_t place(struct color_field field, uint32_t level)
{
    return level >> (8 - field.bits) << field.shift;
}

int main(void)
{
    struct variable_info mode;
    struct fixed_info layout;
    int fd = open("/dev/fb0", O_RDWR);
    if (fd < 0 || ioctl(fd, FBIOGET_VSCREENINFO, &mode) != 0 || ioctl(fd, FBIOGET_FSCREENINFO, &layout) != 0)
        err(1, "/dev/fb0");
    char *screen = mmap(NULL, layout.length, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (screen == MAP_FAILED)
        err(1, "mmap");

    uint32_t top = mode.height / 2, pixel_size = (mode.bits_per_pixel + 7) / 8;
    for (uint32_t y = top; y < mode.height; y++) {
        uint32_t row = place(mode.green, 255 * (y - top) / (mode.height - 1 - top)) | place(mode.blue, 128);
        for (uint32_t x = 0; x < mode.width; x++) {
            uint32_t pixel = row | place(mode.red, 255 * x / (mode.width - 1));
            memcpy(screen + y * layout.bytes_per_row + x * pixel_size, &pixel, pixel_size);
        }
    }

    printf("%ux%u pixels of %u bits. Press Enter.\n", mode.width, mode.height, mode.bits_per_pixel);
    getchar();
    return 0;
}
