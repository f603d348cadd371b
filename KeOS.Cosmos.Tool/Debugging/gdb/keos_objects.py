"""Managed objects as the native compiler lays them out. In its debug information a reference is a C++ reference."""

import re

import gdb

WORD = 8
VTABLE_PREFIX = "vtable for "
BOX_PREFIX = "Boxed_"
STATE_MACHINE = "StateMachineLocals"
PRIMITIVES = {
    "Bool": "bool", "Char": "char16_t", "Int8": "sbyte", "UInt8": "byte", "Int16": "short", "UInt16": "ushort",
    "Int32": "int", "UInt32": "uint", "Int64": "long", "UInt64": "ulong", "Single": "float", "Double": "double",
}


def read_word(address):
    return int.from_bytes(gdb.selected_inferior().read_memory(address, WORD), "little")


def is_reference(value):
    return value.type.strip_typedefs().code == gdb.TYPE_CODE_REF


def address_of(reference):
    return int(reference.referenced_value().address)


def derives_from(type_, name):
    while type_.code == gdb.TYPE_CODE_STRUCT and type_.name != name:
        bases = [field.type for field in type_.fields() if field.is_base_class]
        if not bases:
            return False
        type_ = bases[0]
    return type_.name == name


def type_name_at(address):
    """The name of an object's real type, from the symbol of its method table."""
    symbol = gdb.execute(f"info symbol {read_word(address):#x}", to_string=True)
    return symbol.partition(" in section")[0].removeprefix(VTABLE_PREFIX)


def object_at(address, declared=None):
    """The object as its real type."""
    try:
        type_ = gdb.lookup_type(type_name_at(address))
    except gdb.error:
        type_ = declared or gdb.lookup_type("Object")
    return gdb.Value(address).cast(type_.pointer()).dereference()


def unboxed(address):
    """The value in a boxed number, enumeration or struct, or None for any other object."""
    name = type_name_at(address)
    if not name.startswith(BOX_PREFIX):
        return None
    name = name.removeprefix(BOX_PREFIX)
    type_ = gdb.lookup_type(PRIMITIVES.get(name, name))
    return gdb.Value(address + WORD).cast(type_.pointer()).dereference()


def follow(reference):
    """The object that a reference leads to, or None for null."""
    address = address_of(reference)
    return object_at(address, reference.type.target()) if address else None


def short_name(mangled):
    """KeOS_Cosmos_Core_KeOS_Cosmos_Core_Result_1<Int32> becomes Result<Int32>."""
    if mangled.startswith("__Array<"):
        return short_name(mangled[len("__Array<"):-1]) + "[]"
    name = re.sub(r"__Array<([^<>]*)>", r"\1[]", mangled.replace("System___Canon", "Object")).replace("__", ", ")
    return re.sub(r"\b(?:[A-Za-z0-9]+_)*([A-Za-z][A-Za-z0-9]*)(?:_\d+)?\b", r"\1", name)


def fields_of(value, type_=None):
    """The names and values of the instance fields, the inherited ones first."""
    for field in (type_ or value.type).fields():
        if field.is_base_class:
            yield from fields_of(value.cast(field.type))
        elif hasattr(field, "bitpos") and field.name != "m_pEEType":
            yield field.name, value[field]


def elements(first, count):
    """The elements that start at an address. gdb overstates the size of small structs, so it cannot step over them."""
    address, type_, stride = first
    for index in range(count):
        yield gdb.Value(address + index * stride).cast(type_.pointer()).dereference()


def array_start(array):
    """The address, type and stride of an array's elements. The stride is the first field of the method table."""
    data = array["m_Data"]
    stride = read_word(read_word(int(array.address))) & 0xFFFF
    return int(data.address), storable(data.type.target()), stride


def storable(type_):
    """gdb has no pointer to a reference, so an element that is one is read as a pointer."""
    return type_.target().pointer() if type_.code == gdb.TYPE_CODE_REF else type_


def text_at(address, length, longest=1000):
    units = gdb.selected_inferior().read_memory(address, 2 * min(length, longest)) if length > 0 else b""
    return bytes(units).decode("utf-16-le", "replace") + ("..." if length > longest else "")


def text_of(string):
    return text_at(int(string["_firstChar"].address), int(string["_stringLength"]))
