"""One module for each kind of page, with the `ROUTES` of the page and of the parts that it fills in later."""
