"""What a grid of cells means."""
