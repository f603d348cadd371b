"""`catch throw` for C# exceptions. gdb's own waits in the C++ library, which the kernel does not have."""

import re

import gdb

from keos_commands import command
from keos_frames import ADDRESS_MASK
from keos_objects import object_at, short_name
from keos_stepping import LIBRARY

# Code that throws for its caller, or for the instruction that faulted.
ON_BEHALF = rf"{LIBRARY}|^KeOS\.Cosmos\.(Runtime|X64\.\w*Traps?\w*)\.|^trap_entry$"


def thrown():
    """The exception, at the first instruction of the runtime's throw."""
    return object_at(int(gdb.newest_frame().read_register("rdi")) & ADDRESS_MASK)


class Throw(gdb.Breakpoint):
    def __init__(self, pattern, temporary):
        try:
            self._pattern = re.compile(pattern)
        except re.error as error:
            raise gdb.GdbError(f"'{pattern}' is not a regular expression: {error}.")
        super().__init__("*RhpThrowEx", temporary=temporary)
        self.commands = "silent\nkeos thrown"

    def stop(self):
        return bool(self._pattern.search(short_name(thrown().type.name)))


@command("catch throw")
def catch_throw(text):
    """Stop when an exception is thrown, or one whose type's name matches: catch throw [REGEX]"""
    Throw(text, temporary=False)


@command("tcatch throw")
def tcatch_throw(text):
    """Like catch throw, for one stop only."""
    Throw(text, temporary=True)


@command("catch rethrow")
def catch_rethrow(_):
    """Stop at each `throw;` in a catch block."""
    gdb.Breakpoint("*RhpRethrow").commands = "silent\nup"


@command("catch catch")
def catch_catch(_):
    """Not available for C#."""
    raise gdb.GdbError("Use 'catch throw', or set a breakpoint in the catch block.")


@command("keos thrown")
def show_thrown(_):
    """Show the exception and the line that threw it. 'catch throw' does this by itself."""
    gdb.set_convenience_variable("exception", thrown())
    print(f"\nThrown: {thrown().format_string(max_depth=0).removesuffix(' = {...}')}")
    frame = gdb.newest_frame().older()
    while frame.older() and re.search(ON_BEHALF, frame.name() or ""):
        frame = frame.older()
    gdb.execute(f"frame {frame.level()}")
