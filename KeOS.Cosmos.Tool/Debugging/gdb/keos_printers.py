"""Shows values as C# would write them."""

import itertools
import json
import re

import gdb

import keos_collections
import keos_formats
from keos_objects import (
    STATE_MACHINE, WORD, address_of, array_start, derives_from, elements, fields_of, follow, is_reference, object_at,
    short_name, storable, text_at, text_of, type_name_at, unboxed,
)

SYSTEM = r"S_P_CoreLib_System_"
GENERIC = r"(S_P_CoreLib|System_Collections)_System_Collections_Generic_"
LONGEST_TEXT = 1000


class Text:
    def __init__(self, text):
        self._text = text

    def to_string(self):
        return self._text


class Container(Text):
    def __init__(self, title, children, hint=None):
        super().__init__(title)
        self.children = children
        self.display_hint = lambda: hint


def quoted(text):
    return Text(json.dumps(text, ensure_ascii=False))


def sequence(title, items):
    return Container(title, lambda: ((f"[{index}]", item) for index, item in enumerate(items())), "array")


def print_array(value, name):
    count = int(value["m_NumComponents"])
    return sequence(f"{name[:-2]}[{count}]", lambda: elements(array_start(value), count))


def print_grid(value, name):
    bounds = value["m_Bounds"]
    lengths = [int(bounds[axis]) for axis in range(bounds.type.range()[1] + 1)]
    element = short_name(value.type.name[len("__MDArray<"):].rpartition(",")[0])

    def cells():
        places = itertools.product(*map(range, lengths))
        return zip((str(list(place)) for place in places), elements(array_start(value), int(value["m_NumComponents"])))

    return Container(f"{element}{lengths}", cells)


def collection(items, count, hint="array"):
    """Makes a printer from two functions of the collection. A map's items are its keys and values in turn."""
    return lambda value, name: Container(
        f"{name} of {count(value)}", lambda: ((f"[{index}]", item) for index, item in enumerate(items(value))), hint)


def field(name):
    return lambda value: int(value[name])


def count_in_table(value):
    return int(value["_count"]) - int(value["_freeCount"])


def print_memory(value, name):
    owner, count = follow(value["_object"]), int(value["_length"])
    # The index's top bit says whether the array is pinned.
    start = int(value["_index"]) & 0x7FFFFFFF
    if owner is not None and owner.type.name == "String":
        return quoted(text_at(int(owner["_firstChar"].address) + 2 * start, count))
    if owner is None or not owner.type.name.startswith("__Array<"):
        return Container(name, lambda: fields_of(value))
    address, type_, stride = array_start(owner)
    return sequence(f"{name} of {count}", lambda: elements((address + start * stride, type_, stride), count))


def print_string_builder(value, name):
    text, chunk = "", value
    for _ in range(LONGEST_TEXT):
        text = text_at(array_start(follow(chunk["m_ChunkChars"]))[0], int(chunk["m_ChunkLength"])) + text
        chunk = follow(chunk["m_ChunkPrevious"])
        if chunk is None:
            break
    cut = text[:LONGEST_TEXT] + ("..." if len(text) > LONGEST_TEXT else "")
    return Text(f"{name} {'' if chunk is None else '...'}{quoted(cut).to_string()}")


def print_task(value, name):
    states = {0x1000000: "RanToCompletion", 0x200000: "Faulted", 0x400000: "Canceled"}
    state = next((text for bit, text in states.items() if int(value["m_stateFlags"]) & bit), "Unfinished")
    shown = "m_result" if state == "RanToCompletion" else None
    return Container(f"Task {state}", lambda: (("Result", item) for key, item in fields_of(value) if key == shown))


def print_exception(value, name):
    message = follow(value["_message"])
    title = name if message is None else f"{name} {quoted(text_of(message)).to_string()}"
    inherited = {field_.name for field_ in gdb.lookup_type(f"{SYSTEM}Exception").fields()} - {"_innerException"}
    return Container(title, lambda: (pair for pair in fields_of(value) if pair[0] not in inherited))


def print_span(value, name):
    count, first = int(value["_length"]), value["_reference"]
    if name.endswith("<Char>"):
        return quoted(text_at(address_of(first), count))
    type_ = storable(first.type.target())
    return sequence(f"{name} of {count}", lambda: elements((address_of(first), type_, size_of(type_)), count))


def size_of(type_):
    """The debug information rounds a struct's size up to a word, which is wrong for those of smaller fields."""
    if type_.code != gdb.TYPE_CODE_STRUCT:
        return type_.sizeof
    parts = [(field.bitpos // 8, size_of(field.type)) for field in type_.fields() if hasattr(field, "bitpos")]
    if not parts or max(size for _, size in parts) >= WORD:
        return type_.sizeof
    alignment = max(size for _, size in parts)
    return -(-max(offset + size for offset, size in parts) // alignment) * alignment


def print_result(value, _):
    error = str(value["Error"]).split("::")[-1]
    if error != "None":
        return Text(f"Error.{error}")
    return Container("Ok", lambda: (field for field in fields_of(value) if field[0] != "Error"))


SPECIAL = [
    (r"String$", lambda value, _: quoted(text_of(value))),
    (r"__Array<", print_array),
    (r"__MDArray<", print_grid),
    (GENERIC + "List_1<", collection(keos_collections.of_list, field("_size"))),
    (GENERIC + "Queue_1<", collection(keos_collections.of_queue, field("_size"))),
    (GENERIC + "Stack_1<", collection(keos_collections.of_stack, field("_size"))),
    (GENERIC + "LinkedList_1<", collection(keos_collections.of_linked_list, field("count"))),
    (GENERIC + "HashSet_1<", collection(keos_collections.of_hash_set, count_in_table)),
    (GENERIC + "SortedSet_1<", collection(keos_collections.of_sorted_set, field("count"))),
    (GENERIC + "Dictionary_2<", collection(keos_collections.of_dictionary, count_in_table, "map")),
    (GENERIC + "SortedDictionary_2<",
     collection(keos_collections.of_sorted_dictionary, lambda value: int(follow(value["_set"])["count"]), "map")),
    (SYSTEM + "(ReadOnly)?Span_1<", print_span),
    (SYSTEM + "(ReadOnly)?Memory_1<", print_memory),
    (SYSTEM + "Text_StringBuilder$", print_string_builder),
    (SYSTEM + "Nullable_1<", lambda value, _: Text(value["value"] if value["hasValue"] else "null")),
    (SYSTEM + f"({'|'.join(keos_formats.BY_TYPE)})$", lambda value, name: Text(keos_formats.BY_TYPE[name](value))),
    (STATE_MACHINE, lambda value, _: Container("Variables", lambda: fields_of(value))),
    (r"KeOS_Cosmos_Core_\w+_(Va|Pa)$", lambda value, name: Text(f"{name}({int(value['Value']):#x})")),
    (r"KeOS_Cosmos_Core_\w+_Result($|_1<)", print_result),
]


def printer_of(value):
    name = short_name(value.type.name)
    for pattern, make in SPECIAL:
        if re.match(pattern, value.type.name):
            return make(value, name)
    # A boxed enumeration. Its type's name leads gdb to a struct that lacks the names of the members.
    if value.type.keys() == ["value__"]:
        return Text(f"({name}){int(value['value__'])}")
    if derives_from(value.type, SYSTEM + "Exception"):
        return print_exception(value, name)
    if derives_from(value.type, SYSTEM + "Threading_Tasks_Task"):
        return print_task(value, name)
    return Container(name, lambda: fields_of(value))


def printer_at(address, declared):
    try:
        content = unboxed(address)
    except gdb.error:
        # The debug information describes only the types that some variable or field has.
        return Text(short_name(type_name_at(address)))
    return printer_of(object_at(address, declared)) if content is None else Text(content)


def is_managed(type_):
    """Tells the kernel's types from those of a user program that is loaded beside it."""
    return type_.code == gdb.TYPE_CODE_STRUCT and type_.name and type_.objfile == gdb.objfiles()[0]


def look_up(value):
    type_ = value.type.strip_typedefs()
    try:
        if type_.code in (gdb.TYPE_CODE_REF, gdb.TYPE_CODE_PTR) and is_managed(type_.target()):
            if derives_from(type_.target(), "Object"):
                address = address_of(value) if is_reference(value) else int(value)
                return printer_at(address, type_.target()) if address else Text("null")
        elif is_managed(type_):
            return printer_of(value)
    except (gdb.MemoryError, ValueError, OverflowError):
        # A local that has no value yet may hold anything.
        return Text("<not set>")
    except gdb.error:
        pass
    return None


def register():
    gdb.objfiles()[0].pretty_printers.append(look_up)
