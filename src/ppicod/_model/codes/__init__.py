"""Linear codes: their entries, their components, what they cost, and those that are known to reach s*."""
