"""Files of ingredients, products and diets, and the public functions that read them."""
