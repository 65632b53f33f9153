"""The largest input that is accepted. The solver's integer arithmetic relies on those of times, costs and demands."""

from instances.errors import InputError

MAX_FILE_BYTES = 128 * 2**20  # after unpacking too
MAX_LINES = 10_000_000
MAX_LINE_LENGTH = 16 * 2**20  # JSON and MiniZinc data, which need no line breaks, are exempt
MAX_COLUMNS = 200  # of a table with a header
MAX_CELLS = 20_000_000  # of a table
MAX_WORKBOOK_CELLS = 5_000_000  # as many filled ones as MAX_FILE_BYTES can hold
MAX_WORKBOOK_PART_BYTES = 4 * 2**20  # what is held whole in memory: one row, the styles, the list of sheets
MAX_SHEETS = 1_000
MAX_TASKS = 1_000_000
MAX_ROWS = MAX_TASKS + 1_000  # of a table, with its titles and totals
MAX_RESOURCES = 1_000_000
MAX_PRECEDENCES = 10_000_000
MAX_DEMANDS = 10_000_000  # (task, resource) pairs with a demand above zero
MAX_BREAKS = 10_000_000
MAX_WEIGHT = 10**9
MAX_COST = 10**18
MAX_TOTAL_DURATION = 10**12
MAX_HORIZON = 10**13  # of a general instance, with its lags and set-ups
MAX_CAPACITY = 10**6  # and the largest demand
NO_DEADLINE = 10**15  # later than any schedule needs


def check_limit(value: int, limit: int, what: str) -> None:
    if value > limit:
        raise InputError(f"{what} is {value:,}, above the limit of {limit:,}")


def check_percentages(**percentages: int) -> None:
    for key, value in percentages.items():
        if value > 100:
            raise InputError(f"{key} is a percentage, so it must be at most 100, not {value}")
