"""Carries `step` through the stubs that stand between a call and its method.

A command typed at the prompt returns while the machine still runs, so nothing can be done in a hook after `step`.
The hook that gdb runs at each stop may resume the machine, and then gdb says nothing of that stop.
"""

import re

import gdb

# A primitive type's method keeps the compiler's name where its C# name would be longer.
LIBRARY = r"^((System|Internal|Microsoft)\.|(String|Object|Bool|Char|U?Int(8|16|32|64|Ptr)|Single|Double)__)"
DISPATCH_STUB = r"^(dispatch_cached|RhpInitialDynamicInterfaceDispatch)$"
JUMPING_STUB = r"^unbox_|Invoke\w+Thunk$"


class Stepper:
    def __init__(self):
        self.is_stepping = False
        self._hit_breakpoint = False
        gdb.events.stop.connect(self._stopped)

    def _stopped(self, event):
        self._hit_breakpoint = isinstance(event, (gdb.BreakpointEvent, gdb.SignalEvent))

    def finish_step(self):
        was_stepping, self.is_stepping = self.is_stepping, False
        if not was_stepping or not gdb.selected_thread() or not in_stub():
            return
        self._hit_breakpoint = False
        with gdb.with_parameter("suppress-cli-notifications", True):
            while in_stub() and not self._hit_breakpoint:
                self._leave_stub()
        self.is_stepping = False
        print(gdb.execute("frame", to_string=True).removeprefix("#0  "), end="")

    def _leave_stub(self):
        # The first call of an interface method looks it up, in a call of the stub's own.
        gdb.execute("nexti" if re.search(DISPATCH_STUB, function_name()) else "stepi", to_string=True)
        if not in_stub() and re.search(LIBRARY, function_name()):
            gdb.execute("advance *" + hex(gdb.newest_frame().older().pc()), to_string=True)
            if not self._hit_breakpoint:
                gdb.execute("step", to_string=True)


def function_name():
    return gdb.newest_frame().name() or ""


def in_stub():
    return re.search(f"{DISPATCH_STUB}|{JUMPING_STUB}", function_name())


STEPPER = Stepper()


def register():
    gdb.execute(f"skip -rfunction {LIBRARY}", to_string=True)
    gdb.execute("define hook-step\npython keos_stepping.STEPPER.is_stepping = True\nend")
    gdb.execute("define hook-stop\npython keos_stepping.STEPPER.finish_step()\nend")
