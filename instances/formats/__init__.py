"""Readers for the layouts that instances are published in. `detection.parse` picks one by content."""
