"""Sums for users that each need many messages, as in coded caching."""
