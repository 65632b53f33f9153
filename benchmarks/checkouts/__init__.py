"""This checkout of the solver beside another, and beside itself on several workers."""
