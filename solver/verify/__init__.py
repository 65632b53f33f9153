"""The checker of certificates. `problem` and `rules` are its trusted part, and all else only supplies hints."""
