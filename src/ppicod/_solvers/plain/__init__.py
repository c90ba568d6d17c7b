"""The best plain messages, and a bound on them: the p-median problem, with set cover at its ends."""
