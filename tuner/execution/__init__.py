"""Getting runs done: the cache, the queue in front of Ray's pool, and the event loop that the stages run on."""
