"""What statistics know of a country and the database does not: its routes, and the amounts of its recipes."""
