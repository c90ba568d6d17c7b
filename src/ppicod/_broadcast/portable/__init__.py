"""The parts of the stand-alone decoder. They import only the standard library, each other and the errors."""
