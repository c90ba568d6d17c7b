"""File formats. Each turns a file into a grid of cells, or straight into a draft of the problem."""
