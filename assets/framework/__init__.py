"""What every asset is written with: the declaration of a stage, and the step that its function gets."""

from .stage import Source, Stage, stage
from .step import Step

__all__ = ["Source", "Stage", "Step", "stage"]
