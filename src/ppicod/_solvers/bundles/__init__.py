"""The methods that send bundles. They anneal disjoint blocks, with lacks counted in pieces."""
