"""The paper's experiments. Each module's `plan` checks the input and returns one `Part` for each problem class."""
