"""A binary min-heap in the rows (key, item) of an array. The caller keeps its size."""

from scootroute.arrays import Ints
from scootroute.jit import inlined


@inlined
def push(heap: Ints, size: int, key: int, item: int) -> int:
    place = size
    while place > 0 and heap[(place - 1) >> 1, 0] > key:
        parent = (place - 1) >> 1
        heap[place, 0], heap[place, 1] = heap[parent, 0], heap[parent, 1]
        place = parent
    heap[place, 0], heap[place, 1] = key, item
    return size + 1


@inlined
def drop_top(heap: Ints, size: int) -> int:
    size -= 1
    key, item, place = heap[size, 0], heap[size, 1], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += heap[child + 1, 0] < heap[child, 0]
        if heap[child, 0] >= key:
            break
        heap[place, 0], heap[place, 1] = heap[child, 0], heap[child, 1]
        place = child
    heap[place, 0], heap[place, 1] = key, item
    return size
