"""Sorting and searching inside the kernels, where nothing may be allocated."""

from solver.native.jit import inline, kernel
from solver.native.records import Int64s

ITEM_BITS = 22  # twice the most tasks that an instance can have


@inline
def tagged(key: int, item: int) -> int:
    """A number that sorts by `key` and remembers `item`."""
    return key << ITEM_BITS | item


@inline
def item_of(number: int) -> int:
    return number & ((1 << ITEM_BITS) - 1)


@inline
def key_of(number: int) -> int:
    return number >> ITEM_BITS


@kernel
def sort(numbers: Int64s, spare: Int64s, count: int) -> None:
    """Merge sort, which skips the halves that are already in order."""
    run = 1
    while run < count:
        for low in range(0, count - run, 2 * run):
            if numbers[low + run - 1] <= numbers[low + run]:
                continue
            for left in range(run):
                spare[left] = numbers[low + left]
            left, right, high = 0, low + run, min(low + 2 * run, count)
            while left < run:
                place = right - run + left
                if right < high and numbers[right] < spare[left]:
                    numbers[place] = numbers[right]
                    right += 1
                else:
                    numbers[place] = spare[left]
                    left += 1
        run *= 2


@inline
def last_at_most(numbers: Int64s, low: int, high: int, value: int) -> int:
    """The last place from `low` to `high` whose number is at most `value`, by bisection."""
    while low < high:
        middle = (low + high + 1) >> 1
        if numbers[middle] <= value:
            low = middle
        else:
            high = middle - 1
    return low
