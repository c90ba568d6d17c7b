"""Points and fronts, and how several fronts compare."""
