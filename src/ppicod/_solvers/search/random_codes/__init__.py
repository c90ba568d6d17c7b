"""Random codes of a tuned shape, for problems with too many receivers to fit a code to them."""
