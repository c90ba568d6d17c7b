"""The files beside a problem: matrices, thresholds, sizes, and where the messages are."""
