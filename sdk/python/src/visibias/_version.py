"""The version of both this package and the program, which embeds this file. CITATION.cff repeats it."""

__version__ = "1.1.0"
