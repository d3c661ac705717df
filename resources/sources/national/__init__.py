"""Readers of national route shares, adjustments and crop statistics."""
