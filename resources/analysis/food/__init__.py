"""Food products and diets, estimated from files or looked up in a store."""
