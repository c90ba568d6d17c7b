"""The parts of the stand-alone decoder, which run on Python 3.8.

They import only the standard library, each other, the errors and the file names.
"""
