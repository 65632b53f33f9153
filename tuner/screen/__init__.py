"""What the terminal shows: the help, progress, and the last screen."""
