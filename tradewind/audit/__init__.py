"""Why scores moved, and what in a build deserves a look."""
