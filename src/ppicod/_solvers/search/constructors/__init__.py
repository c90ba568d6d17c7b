"""The first codes. Each constructor runs once, before the improvers, within its share of the time limit."""
