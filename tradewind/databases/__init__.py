"""Several inventory databases as one: their suppliers, processes and elementary flows."""
