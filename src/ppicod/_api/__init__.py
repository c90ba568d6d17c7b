"""The public functions that check their options, read the files that those name, and call a solver."""
