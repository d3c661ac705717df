"""Readers of trade, production volumes and input-output tables."""
