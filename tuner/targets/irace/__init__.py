"""Reading the files of an irace scenario, of release 3.5 or 4. docs/irace.md says what is supported."""
