"""Running the declared stages: their graph, their versions, and their form in Dagster."""
