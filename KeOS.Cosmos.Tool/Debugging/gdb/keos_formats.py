"""The text of the class library's small values, from the fields that hold them."""

import datetime
import decimal
import uuid

TICKS_PER_SECOND = 10_000_000
TICKS_PER_DAY = 86_400 * TICKS_PER_SECOND
KIND_SHIFT = 62


def clock(ticks):
    seconds, fraction = divmod(ticks, TICKS_PER_SECOND)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{text}.{fraction:07}".rstrip("0") if fraction else text


def date(day_number):
    return datetime.date.fromordinal(day_number + 1).isoformat()


def moment(ticks):
    return f"{date(ticks // TICKS_PER_DAY)} {clock(ticks % TICKS_PER_DAY)}"


def of_date_time(value):
    kind, ticks = divmod(int(value["_dateData"]), 1 << KIND_SHIFT)
    return moment(ticks) + ("", " UTC", " local", " local")[kind]


def of_date_time_offset(value):
    minutes = int(value["_offsetMinutes"])
    ticks = int(value["_dateTime"]["_dateData"]) % (1 << KIND_SHIFT) + minutes * 60 * TICKS_PER_SECOND
    return f"{moment(ticks)} {'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"


def of_time_span(value):
    ticks = int(value["_ticks"])
    days, rest = divmod(abs(ticks), TICKS_PER_DAY)
    return ("-" if ticks < 0 else "") + (f"{days}." if days else "") + clock(rest)


def of_decimal(value):
    flags, digits = int(value["_flags"]), (int(value["_hi32"]) << 64) | int(value["_lo64"])
    return f"{decimal.Decimal((int(flags < 0), tuple(map(int, str(digits))), -((flags >> 16) & 0xFF))):f}"


def of_guid(value):
    sizes = zip("abcdefghijk", (4, 2, 2) + (1,) * 8)
    parts = ((int(value[f"_{name}"]) % 256 ** size).to_bytes(size, "big") for name, size in sizes)
    return str(uuid.UUID(bytes=b"".join(parts)))


BY_TYPE = {
    "DateTime": of_date_time,
    "DateTimeOffset": of_date_time_offset,
    "DateOnly": lambda value: date(int(value["_dayNumber"])),
    "TimeOnly": lambda value: clock(int(value["_ticks"])),
    "TimeSpan": of_time_span,
    "Decimal": of_decimal,
    "Guid": of_guid,
}
