"""The bound from chains of users, which holds for every code."""
