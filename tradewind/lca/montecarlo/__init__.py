"""Monte Carlo: scores under the exchanges' distributions, and under the year-to-year variation of trade."""

from tradewind.lca.montecarlo.statistics import compare_pairs, summarize

__all__ = ["compare_pairs", "summarize"]
