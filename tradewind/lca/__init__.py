"""Life-cycle calculations on a product system."""
