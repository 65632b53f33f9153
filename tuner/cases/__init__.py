"""From instances to cases: where they come from, their bounds, and the split into dev and eval."""
