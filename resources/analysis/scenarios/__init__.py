"""What-if scenarios: computing them on a store, and reading them beside the baseline."""
