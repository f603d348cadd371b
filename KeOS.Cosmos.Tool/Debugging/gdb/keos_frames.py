"""Kernel threads, and backtraces that go on from a thread's kernel stack into its user program."""

import contextlib

import gdb
from gdb.FrameDecorator import FrameDecorator
from gdb.unwinder import Unwinder, register_unwinder

from keos_objects import WORD, follow, object_at, read_word, text_of

# X64's StackHeader, which ends each stack's slot, and what switch_stack leaves on a stack.
SLOT_SIZE = 0x10000
HEADER_SIZE = 64
SAVED_STACK_POINTER = 16
USER_CONTEXT = 24
SWITCH_FRAME = ("r15", "r14", "r13", "r12", "rbx", "rbp", "rip")

ADDRESS_MASK = (1 << 64) - 1
MARKERS = {"entered_from_user_mode": "<entered from user mode>", "trap_entry": "<interrupt or exception>"}


def header_of(stack_pointer):
    return ((int(stack_pointer) & ADDRESS_MASK) | (SLOT_SIZE - 1)) - (HEADER_SIZE - 1)


def static_field(type_name, field):
    return gdb.parse_and_eval(f"'{type_name}::{field}'")


def all_threads():
    """The living threads, oldest first."""
    threads = []
    thread = follow(static_field("KeOS_Cosmos_Tasks_KeOS_Cosmos_Tasks_KernelThread", "s_first"))
    while thread is not None:
        threads.append(thread)
        thread = follow(thread["_nextInAll"])
    return threads[::-1]


def name_of(thread):
    return text_of(follow(thread["Name"]))


def cpu_of(thread):
    """The number of the CPU that the thread is on, or None."""
    return int(follow(thread["Queue"])["cpu"]) if thread["IsOnCpu"] else None


def running_thread():
    cpu = gdb.selected_thread().num - 1
    return next((thread for thread in all_threads() if cpu_of(thread) == cpu), None)


@contextlib.contextmanager
def visiting(thread):
    """Lets gdb see a thread's stack, by lending the thread a stopped CPU if it has none."""
    home, frame = gdb.selected_thread(), gdb.selected_frame()
    cpu = cpu_of(thread)
    before = {}
    try:
        if cpu is not None:
            next(other for other in gdb.selected_inferior().threads() if other.num == cpu + 1).switch()
        else:
            saved = read_word(int(thread["StackHeader"]) + SAVED_STACK_POINTER)
            registers = {name: read_word(saved + WORD * slot) for slot, name in enumerate(SWITCH_FRAME)}
            registers["rsp"] = saved + WORD * len(SWITCH_FRAME)
            before = {name: int(gdb.newest_frame().read_register(name)) for name in registers}
            set_registers(registers)
        gdb.newest_frame().select()
        yield
    finally:
        set_registers(before)
        home.switch()
        if frame.is_valid():
            frame.select()


def set_registers(registers):
    for name, value in registers.items():
        gdb.newest_frame().select()
        gdb.execute(f"set ${name} = {value & ADDRESS_MASK:#x}")


class FrameId:
    def __init__(self, sp, pc):
        self.sp, self.pc = sp, pc


class UserModeUnwinder(Unwinder):
    """Gives a user thread's first kernel frame a caller, whose unwind table leads into the program."""

    def __init__(self):
        super().__init__("keos")
        self._bottom = int(gdb.parse_and_eval("(unsigned long) &thread_entry"))
        self._bridge = gdb.parse_and_eval("(unsigned long) &entered_from_user_mode + 1")

    def __call__(self, frame):
        call_size = 5
        pc, sp = frame.read_register("rip"), frame.read_register("rsp")
        if int(pc) & ADDRESS_MASK != self._bottom + call_size:
            return None
        context = read_word(header_of(sp) + USER_CONTEXT)
        if context == 0:
            return None

        unwound = frame.create_unwind_info(FrameId(sp + WORD, pc))
        unwound.add_saved_register("rip", self._bridge)
        unwound.add_saved_register("rsp", object_at(context)["Registers"].address.cast(sp.type))
        return unwound


class Marked(FrameDecorator):
    def function(self):
        return MARKERS.get(self.inferior_frame().name()) or super().function()


class MarkEntries:
    """Names the frames that gdb would call signal handlers."""

    name, priority, enabled = "keos", 100, True

    def filter(self, frames):
        return map(Marked, frames)


def register():
    register_unwinder(None, UserModeUnwinder())
    gdb.frame_filters[MarkEntries.name] = MarkEntries()
