"""Thin Dagster assets and their checks, one module for each stage."""
