"""A user's own models, and the choice of origins, on a built store."""
