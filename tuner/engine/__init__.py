"""Getting runs done: the cache, the queue in front of the pool, and the event loop that the stages run on."""
