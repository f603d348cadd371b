"""The items of the class library's collections, in the order in which `foreach` gives them."""

import itertools

from keos_objects import array_start, elements, follow


def slots(array_reference, count=None):
    array = follow(array_reference)
    if array is None:
        return ()
    return elements(array_start(array), int(array["m_NumComponents"]) if count is None else int(count))


def of_list(value):
    return slots(value["_items"], value["_size"])


def of_stack(value):
    array = array_start(follow(value["_array"]))
    return (element_at(array, index) for index in reversed(range(int(value["_size"]))))


def of_queue(value):
    array = follow(value["_array"])
    head, capacity = int(value["_head"]), int(array["m_NumComponents"])
    return (element_at(array_start(array), (head + index) % capacity) for index in range(int(value["_size"])))


def element_at(first, index):
    address, type_, stride = first
    return next(elements((address + index * stride, type_, stride), 1))


def live_entries(value, link):
    """A removed entry of a hash table links to the free list with a number below -1."""
    return (entry for entry in slots(value["_entries"], value["_count"]) if int(entry[link]) >= -1)


def of_hash_set(value):
    return (entry["Value"] for entry in live_entries(value, "Next"))


def of_dictionary(value):
    return keys_and_values(live_entries(value, "next"))


def of_linked_list(value):
    node = follow(value["head"])
    for _ in range(int(value["count"])):
        yield node["item"]
        node = follow(node["next"])


def of_sorted_set(value):
    def in_order(node):
        if node is not None:
            yield from in_order(follow(node["Left"]))
            yield node["Item"]
            yield from in_order(follow(node["Right"]))

    return in_order(follow(value["root"]))


def of_sorted_dictionary(value):
    return keys_and_values(of_sorted_set(follow(value["_set"])))


def keys_and_values(pairs):
    return itertools.chain.from_iterable((pair["key"], pair["value"]) for pair in pairs)
