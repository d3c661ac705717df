"""CEPII's BACI: finding a release's files, and reading a year of it."""
