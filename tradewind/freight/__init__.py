"""Freight by route: distances from origin to consumer, and the freight that they need."""
