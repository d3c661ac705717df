"""The study file's keys, one module for each section."""
