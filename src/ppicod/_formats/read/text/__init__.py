"""From bytes to rows of cells: encodings, separators, numbers and names."""
