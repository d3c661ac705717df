"""A reader for each outside format, by subject, and the downloads."""
