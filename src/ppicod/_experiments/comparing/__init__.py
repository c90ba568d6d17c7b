"""Plans, or the methods of a sweep, side by side at equal cost."""
