"""The `keos` commands, and a `break` that knows C# names."""

import os
import re
import shlex

import gdb

import keos_frames
from keos_objects import STATE_MACHINE, fields_of, is_reference, short_name

COMMANDS = []


def command(name, completer=gdb.COMPLETE_NONE):
    """Makes a gdb command of a function, whose docstring becomes its help."""
    def register_function(function):
        members = {"__doc__": function.__doc__, "invoke": lambda self, text, from_tty: function(text.strip())}
        COMMANDS.append(lambda: type("Command", (gdb.Command,), members)(name, gdb.COMMAND_USER, completer))
        return function
    return register_function


def methods_named(name):
    """The full names of the methods whose names end with these parts."""
    if not re.fullmatch(r"[A-Za-z_][\w.]*", name):
        return []
    pattern = r"\." + name.replace(".", r"\.") + "$"
    listing = gdb.execute(f"info functions -q -n {pattern}", to_string=True)
    return sorted(set(re.findall(rf"([\w.]+\.{re.escape(name)})\(", listing)))


def set_breakpoints(text, temporary):
    location, cpu, condition = re.fullmatch(r"(.*?)(?:\s*\bthread (\d+))?(?:\s*\bif\b(.*))?", text).groups()
    location = location or f"*{gdb.selected_frame().pc():#x}"
    for place in methods_named(location) or [location]:
        breakpoint_ = gdb.Breakpoint(place, temporary=temporary)
        if breakpoint_.pending:
            breakpoint_.delete()
            raise gdb.GdbError(f"There is no code for '{location}'. The compiler leaves out what nothing calls.")
        if cpu:
            breakpoint_.thread = int(cpu)
        breakpoint_.condition = condition


@command("break", gdb.COMPLETE_LOCATION)
def break_(text):
    """Set a breakpoint: break LOCATION [thread CPU] [if CONDITION]
LOCATION is File.cs:LINE, the end of a C# method's name such as Frames.TryAllocate, or anything else that gdb knows."""
    set_breakpoints(text, temporary=False)


@command("tbreak", gdb.COMPLETE_LOCATION)
def tbreak(text):
    """Like break, for one stop only."""
    set_breakpoints(text, temporary=True)


@command("keos start")
def start(text):
    """Set a breakpoint for one stop in the kernel's BeforeRun, or in the one test named: keos start [TEST]"""
    found = methods_named(text or "BeforeRun")
    if not text:
        found = [name for name in found if name != "KeOS.Cosmos.Kernel.BeforeRun"] or found
    elif len(found) != 1:
        print(f"keos: '{text}' must end the name of exactly one test method; it ends {len(found)}.", *found, sep="\n")
        gdb.execute("quit 1")
    for name in found:
        gdb.Breakpoint(name, temporary=True)


@command("keos threads")
def threads(text):
    """List the kernel's threads, each with its stack: keos threads [--brief]"""
    for thread in keos_frames.all_threads():
        cpu = keos_frames.cpu_of(thread)
        state = str(thread["State"]).split("::")[-1] if cpu is None else f"on CPU {cpu}"
        print(f"Thread {thread['Id']} \"{keos_frames.name_of(thread)}\", {state}")
        if text != "--brief":
            with keos_frames.visiting(thread):
                gdb.execute("backtrace -frame-arguments presence")
            print()


@command("keos thread")
def thread(text):
    """Run a command, backtrace by default, on one kernel thread's stack: keos thread ID [COMMAND]"""
    number, _, wanted = text.partition(" ")
    found = [thread for thread in keos_frames.all_threads() if str(thread["Id"]) == number]
    if not found:
        raise gdb.GdbError(f"There is no thread '{number}'; 'keos threads --brief' lists them.")
    with keos_frames.visiting(found[0]):
        gdb.execute(wanted or "backtrace")


@command("keos statics")
def statics(text):
    """Show the static fields of a class: keos statics CLASS"""
    listing = gdb.execute(f"info variables -q -n _{text}::", to_string=True)
    fields = re.findall(rf"[ &*](\w+_{re.escape(text)})::(\w+);", listing)
    if not fields:
        raise gdb.GdbError(f"No class named '{text}' has static fields.")
    for type_name, field in fields:
        print(f"{short_name(type_name)}.{field} = {keos_frames.static_field(type_name, field)}")


@command("keos type")
def type_(text):
    """Type a line at the kernel's prompt, once the machine runs again: keos type COMMAND"""
    if "KEOS_TYPED" not in os.environ:
        raise gdb.GdbError("Type it in the terminal where the machine runs.")
    with open(os.environ["KEOS_TYPED"], "a", encoding="utf-8") as typed:
        print(text, file=typed)


class ProgramStart(gdb.Breakpoint):
    """All programs use the same addresses, so this one goes by the thread's name, which Linux cuts to 15 bytes."""

    LONGEST_NAME = 15

    def __init__(self, program):
        super().__init__("main", temporary=True)
        self._name = os.path.basename(program)[:self.LONGEST_NAME]

    def stop(self):
        return keos_frames.name_of(keos_frames.running_thread())[:self.LONGEST_NAME] == self._name


@command("keos program", gdb.COMPLETE_FILENAME)
def program(text):
    """Load a user program's symbols, and stop when it reaches main: keos program ELF-ON-THE-HOST"""
    path = " ".join(shlex.split(text))
    gdb.execute(f'add-symbol-file "{path}"', to_string=True)
    ProgramStart(path)


@command("keos hoisted")
def hoisted(_):
    """Show the variables of an async method or an iterator. 'info locals' does this by itself."""
    try:
        this = gdb.selected_frame().read_var("this")
    except (ValueError, gdb.error):
        return
    if is_reference(this) and (this.type.target().name or "").startswith(STATE_MACHINE):
        print("The variables of this async method or iterator:")
        for name, value in fields_of(this.referenced_value()):
            print(f"{name} = {value}")


class Keos(gdb.Command):
    """Commands for the KeOS.Cosmos kernel."""

    def __init__(self):
        super().__init__("keos", gdb.COMMAND_USER, gdb.COMPLETE_NONE, True)


def register():
    Keos()
    for make in COMMANDS:
        make()
    gdb.execute("define info hookpost-locals\nkeos hoisted\nend")
