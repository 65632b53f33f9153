"""Schedules and bounds that need no search."""
