"""Shows values as C# would write them."""

import itertools
import json
import re

import gdb

from keos_objects import (
    WORD, address_of, array_start, elements, fields_of, follow, is_object_type, is_reference, object_at, short_name,
    storable, text_at, text_of,
)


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


def print_list(value, name):
    count = int(value["_size"])
    return sequence(f"{name} of {count}", lambda: elements(array_start(follow(value["_items"])), count))


def print_dictionary(value, name):
    def keys_and_values():
        entries = follow(value["_entries"])
        for entry in elements(array_start(entries), int(value["_count"])) if entries is not None else ():
            # A removed entry links to the free list with a number below -1.
            if int(entry["next"]) >= -1:
                yield from (entry["key"], entry["value"])

    count = int(value["_count"]) - int(value["_freeCount"])
    return Container(f"{name} of {count}", lambda: zip(map(str, itertools.count()), keys_and_values()), "map")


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
    (r"S_P_CoreLib_System_Collections_Generic_List_1<", print_list),
    (r"S_P_CoreLib_System_Collections_Generic_Dictionary_2<", print_dictionary),
    (r"S_P_CoreLib_System_(ReadOnly)?Span_1<", print_span),
    (r"KeOS_Cosmos_Core_\w+_(Va|Pa)$", lambda value, name: Text(f"{name}({int(value['Value']):#x})")),
    (r"KeOS_Cosmos_Core_\w+_Result($|_1<)", print_result),
]


def printer_of(value):
    name = short_name(value.type.name)
    for pattern, make in SPECIAL:
        if re.match(pattern, value.type.name):
            return make(value, name)
    return Container(name, lambda: fields_of(value))


def is_managed(type_):
    """Tells the kernel's types from those of a user program that is loaded beside it."""
    return type_.code == gdb.TYPE_CODE_STRUCT and type_.name and type_.objfile == gdb.objfiles()[0]


def look_up(value):
    type_ = value.type.strip_typedefs()
    try:
        if type_.code in (gdb.TYPE_CODE_REF, gdb.TYPE_CODE_PTR) and is_managed(type_.target()):
            if is_object_type(type_.target()):
                address = address_of(value) if is_reference(value) else int(value)
                return printer_of(object_at(address, type_.target())) if address else Text("null")
        elif is_managed(type_):
            return printer_of(value)
    except gdb.MemoryError:
        # A local that has no value yet may hold anything.
        return Text("<not set>")
    except gdb.error:
        pass
    return None


def register():
    gdb.objfiles()[0].pretty_printers.append(look_up)
