"""The search for certified lower bounds above the published ones."""
