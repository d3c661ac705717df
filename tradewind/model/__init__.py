"""A user's own product or purchases: a table of lines, matched to a built store and scored from it."""
