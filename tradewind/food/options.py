"""The estimator's parameters. Their names and defaults are PEFAP's, but for the last two."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from tradewind.errors import ProductError, suggestion

_Count = Annotated[int, Field(ge=1, le=10_000_000)]


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    quantity: float = Field(default=100, gt=0, le=1e15)
    ignore_unknown_ingredients: bool = True
    min_run_nb: _Count = 30
    max_run_nb: _Count = 1000
    forced_run_nb: _Count | None = None
    confidence_interval_width: float = Field(default=0.05, gt=0)
    confidence_level: float = Field(default=0.95, gt=0, lt=1)
    use_nutritional_info: bool = True
    use_defined_prct: bool = True
    const_relax_coef: float = Field(default=0, ge=0, le=1)
    maximum_evaporation: float = Field(default=0.4, ge=0, lt=1)
    total_mass_used: float | None = Field(default=None, gt=0, le=1e6)
    min_prct_dist_size: int = Field(default=30, ge=1)
    dual_gap_type: Literal["absolute", "relative"] = "absolute"
    dual_gap_limit: float = Field(default=0.001, ge=0)
    solver_time_limit: float | None = Field(default=60, ge=0)
    time_limit_dual_gap_limit: float | None = Field(default=0.01, ge=0)
    confidence_weighting: bool = True
    confidence_score_weighting_factor: float = Field(default=10, gt=0, le=1e6)
    use_ingredients_impact_uncertainty: bool = True
    quantiles_points: tuple[str, ...] = ("0.05", "0.25", "0.5", "0.75", "0.95")
    distributions_as_result: bool = False
    safe_mode: bool = True
    seed: int | None = Field(default=None, ge=0)
    constraints: Literal["soft", "hard"] = "soft"
    impact_gsd: float = Field(default=1, ge=1, le=100)

    @classmethod
    def of(cls, **given: Any) -> Self:
        try:
            return cls(**given)
        except ValidationError as error:
            problem = error.errors()[0]
            name = str(problem["loc"][0]) if problem["loc"] else "The parameters"
            if problem["type"] == "extra_forbidden":
                raise ProductError(
                    f"There is no parameter {name}.{suggestion(name, cls.model_fields)}"
                ) from None
            raise ProductError(f"{name}: {problem['msg'].removeprefix('Value error, ')}.") from None

    @field_validator("quantiles_points", mode="before")
    @classmethod
    def _as_texts(cls, points: Any) -> tuple[str, ...]:
        texts = tuple(map(str, points if isinstance(points, list | tuple) else [points]))
        if not all(0 <= float(text) <= 1 for text in texts):
            raise ValueError("each must be from 0 to 1")
        return texts

    @model_validator(mode="after")
    def _counts_agree(self) -> Self:
        if self.min_run_nb > self.max_run_nb and {"min_run_nb", "max_run_nb"} <= self.model_fields_set:
            raise ValueError("min_run_nb is above max_run_nb")
        return self

    @property
    def most_runs(self) -> int:
        asked_for_more = self.min_run_nb if "min_run_nb" in self.model_fields_set else 0
        return self.forced_run_nb or max(self.max_run_nb, asked_for_more)
