"""What-if edits of production volumes, and their spread through the whole database."""
