"""One search over blocks: plain messages, sums, cycles and MDS blocks."""
