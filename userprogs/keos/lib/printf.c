#include <stdarg.h>

#include "keos.h"

/* Gathered so that a short line is one write, which other threads cannot split. */
struct output {
    int fd;
    size_t length;
    char bytes[256];
};

static void flush(struct output *output)
{
    write(output->fd, output->bytes, output->length);
    output->length = 0;
}

static void put(struct output *output, char byte)
{
    if (output->length == sizeof output->bytes)
        flush(output);
    output->bytes[output->length++] = byte;
}

static void put_text(struct output *output, const char *text)
{
    while (*text)
        put(output, *text++);
}

static void put_number(struct output *output, unsigned long number, unsigned base)
{
    if (number >= base)
        put_number(output, number / base, base);
    put(output, "0123456789abcdef"[number % base]);
}

static void put_argument(struct output *output, char kind, int is_long, va_list arguments)
{
    if (kind == 's') {
        put_text(output, va_arg(arguments, const char *));
    } else if (kind == 'c') {
        put(output, va_arg(arguments, int));
    } else if (kind == 'd') {
        long number = is_long ? va_arg(arguments, long) : va_arg(arguments, int);
        put_text(output, number < 0 ? "-" : "");
        put_number(output, number < 0 ? -(unsigned long)number : (unsigned long)number, 10);
    } else if (kind == 'u' || kind == 'x') {
        unsigned long number = is_long ? va_arg(arguments, unsigned long) : va_arg(arguments, unsigned);
        put_number(output, number, kind == 'u' ? 10 : 16);
    } else if (kind == 'p') {
        put_text(output, "0x");
        put_number(output, (uintptr_t)va_arg(arguments, void *), 16);
    } else {
        put(output, kind);
    }
}

void dprintf(int fd, const char *format, ...)
{
    struct output output = {.fd = fd};
    va_list arguments;
    va_start(arguments, format);
    for (; *format; format++) {
        if (*format != '%' || !format[1]) {
            put(&output, *format);
            continue;
        }
        int is_long = format[1] == 'l' && format[2];
        format += 1 + is_long;
        put_argument(&output, *format, is_long, arguments);
    }
    va_end(arguments);
    flush(&output);
}
