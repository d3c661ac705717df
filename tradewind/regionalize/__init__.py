"""Copying processes country by country, and linking the copies through trade."""
