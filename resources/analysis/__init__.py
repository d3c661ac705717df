"""Questions to a built store. Nothing here imports Dagster."""
