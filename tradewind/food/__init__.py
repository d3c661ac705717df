"""Footprints of food products, from their labels, and of diets."""
