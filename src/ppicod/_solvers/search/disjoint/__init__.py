"""The search over disjoint blocks, for receivers that take many messages."""
