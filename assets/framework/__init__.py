"""What all assets share: declaring a stage, versioning it, running it, and showing it to Dagster."""

from .stage import Source, Stage, all_stages, stage
from .step import Step

__all__ = ["Source", "Stage", "Step", "all_stages", "stage"]
