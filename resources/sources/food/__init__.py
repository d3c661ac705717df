"""Files of ingredients, products and diets."""
