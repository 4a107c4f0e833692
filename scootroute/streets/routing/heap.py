"""A binary min-heap for compiled code, held in the rows (key, item) of an array. The caller keeps its size."""

from scootroute.arrays import Ints
from scootroute.jit import inlined

KEY, ITEM = range(2)  # the columns of a heap


@inlined
def push(heap: Ints, size: int, key: int, item: int) -> int:
    """Add an item, and return the new size."""
    row = size
    while row > 0 and heap[(row - 1) >> 1, KEY] > key:
        parent = (row - 1) >> 1
        heap[row, KEY] = heap[parent, KEY]
        heap[row, ITEM] = heap[parent, ITEM]
        row = parent
    heap[row, KEY] = key
    heap[row, ITEM] = item
    return size + 1


@inlined
def drop_top(heap: Ints, size: int) -> int:
    """Remove row 0, which has the smallest key, and return the new size."""
    size -= 1
    key = heap[size, KEY]
    item = heap[size, ITEM]
    row = 0
    while 2 * row + 1 < size:
        child = 2 * row + 1
        # Take the smaller child. The boolean is added for speed, since a branch here could not be predicted.
        child += heap[child + 1, KEY] < heap[child, KEY]
        if heap[child, KEY] >= key:
            break
        heap[row, KEY] = heap[child, KEY]
        heap[row, ITEM] = heap[child, ITEM]
        row = child
    heap[row, KEY] = key
    heap[row, ITEM] = item
    return size
