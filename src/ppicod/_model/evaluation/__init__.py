"""What a code achieves for a problem, and the checks of what a front claims."""
