from solver.native.jit import entry


def improved_in_parts(improve, search, work, pauses):
    """The search after the kernel `improve` has spent that work on it, in so many equal parts."""
    for pause in range(1, pauses + 1):
        search.pause = work * pause // pauses
        entry(improve)(search)
    return search
