"""How the default preset is tuned and judged."""
