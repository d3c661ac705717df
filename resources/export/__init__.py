"""A writer for each outside tool."""
