"""One module for each stage. A stage is a coroutine from a context and the earlier results to its own."""
