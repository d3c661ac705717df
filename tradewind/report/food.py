"""The page of one food product, and the tables that it shares with the command line."""

import re
from typing import Any

import numpy as np
import polars as pl

from tradewind.report import charts
from tradewind.report.page import render
from tradewind.report.text import percent

Result = dict[str, Any]
_STAGES = ("processing", "packaging", "transport", "retail", "consumption")
_TAXONOMY_ID = re.compile(r"(?<![\w:-])[a-z]{2}:(\w[\w-]*)")


def title_of(result: Result) -> str:
    return result["product_name"] or result["code"] or "Food product"


def frames_of(result: Result) -> dict[str, pl.DataFrame]:
    """By title. Shares of the impact are those of the first category."""
    first = next(iter(result["impacts_means"]))
    frames = {
        "Farm-stage footprint": _estimates(result),
        f"Likely recipe, and share of {first}": _shares(result, first),
    }
    if result["origins"]:
        frames["What origins changed in the mean"] = _origins(result)
    if later := result["later_stages"]:
        rows = [
            {
                "category": name,
                "farm": result["impacts_means"][name],
                **{stage: stages.get(stage) for stage in _STAGES},
            }
            | {"whole life cycle": result["impacts_means"][name] + sum(stages.values())}
            for name, stages in later["impacts"].items()
        ]
        frames[f"With the later stages of Agribalyse's {later['entry']}"] = pl.DataFrame(rows)
    return frames


def food_page(result: Result) -> str:
    """The result must hold its distributions."""
    category = next(iter(result["impacts_means"]))
    headline = result["impacts_geom_means"].get(category, result["impacts_means"][category])
    draws, weights = (
        np.array(result["impact_distributions"][category]),
        np.array(result["confidence_score_distribution"]),
    )
    shares = sorted(result["ingredients_impacts_share"][category].items(), key=lambda pair: -abs(pair[1]))
    mean = result["impacts_means"][category]
    estimates, _, *further = frames_of(result).items()
    sources = [
        (
            _in_words(name),
            kind.replace("_", " "),
            f"{found[0]['database']}: {_some([source['entry'] for source in found])}",
            found[0]["link"],
        )
        for name, kinds in result["data_sources"].items()
        for kind, found in kinds.items()
        if found
    ]
    return render(
        "food.html",
        title=title_of(result),
        note=result["note"],
        result=result,
        category=category,
        headline=headline,
        row=estimates[1].row(0, named=True),
        recipe=[entry | {"name": _in_words(entry["id"])} for entry in result["recipe"]],
        warnings=list(map(_in_words, result["warnings"])),
        has_range=charts.has_spread(*result["impacts_ranges"][category]),
        has_spread=charts.has_spread(float(draws.min()), float(draws.max())),
        spread=charts.histogram_plot(*charts.histogram(draws, weights / weights.mean()), headline),
        widest=max(entry["p95"] for entry in result["recipe"]),
        shares=charts.bars(
            charts.Entry(_in_words(name), share * mean, percent(share)) for name, share in shares
        ),
        tables=[(title, _with_words(frame)) for title, frame in (*further, estimates)],
        data_sources=pl.DataFrame(
            sources, dict.fromkeys(("ingredient", "data", "from", "link"), pl.String), orient="row"
        ),
    )


def _in_words(text: str) -> str:
    """`en:palm-oil` reads `palm oil`, alone or in a sentence."""
    return _TAXONOMY_ID.sub(lambda found: found[1].replace("-", " "), text)


def _with_words(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.with_columns(pl.col("^ingredient$").map_elements(_in_words, pl.String))


def _some(entries: list[str]) -> str:
    return "; ".join(entries[:3]) + (f"; and {len(entries) - 3} more" if len(entries) > 3 else "")


def _estimates(result: Result) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "category": name,
            "unit": result["impacts_units"][name],
            "geom_mean": result["impacts_geom_means"].get(name),
            "mean": mean,
            "p05": result["impacts_ranges"][name][0],
            "p95": result["impacts_ranges"][name][1],
        }
        for name, mean in result["impacts_means"].items()
    )


def _shares(result: Result, category: str) -> pl.DataFrame:
    impacts = result["ingredients_impacts_share"][category]
    return pl.DataFrame(
        {"ingredient": name, "% of mass": round(100 * share, 1), "% of impact": round(100 * impacts[name], 1)}
        for name, share in result["ingredients_mass_share"].items()
    )


def _origins(result: Result) -> pl.DataFrame:
    before = result["impacts_means_without_origins"]
    return pl.DataFrame(
        {
            **{key: origin[key] for key in ("ingredient", "basis", "process")},
            "category": name,
            "change": change,
            "of the product": percent(change / abs(before[name]), signed=True) if before[name] else None,
        }
        for origin in result["origins"]
        for name, change in origin["change"].items()
    )
