"""A study's settings: their declaration, and reading them from YAML and the command line."""
