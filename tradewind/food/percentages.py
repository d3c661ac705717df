"""What declared percentages are percentages of, and whether they can be true."""

from collections.abc import Sequence
from itertools import pairwise

from tradewind.food.label import Label, Node, forget_percentages, leaves, walk

FREE_ORDER_BELOW = 2.0
"""The EU lets a label list what is under 2% in any order."""
PERCENTAGES_DROPPED = 3
"""The best reliability once a declared percentage has been set aside."""


def rounding(percent: float) -> float:
    """Half a unit of the last digit printed, and no less than for two decimals."""
    return next((0.5 / 10**digits for digits in (0, 1) if round(percent, digits) == percent), 0.005)


def declared_range(node: Node) -> tuple[float, float]:
    """The shares, from 0 to 1, that round to the node's percentage."""
    percent = node.percent or 0.0
    return max(percent - rounding(percent), 0.0) / 100, min(percent + rounding(percent), 100.0) / 100


def ordered(nodes: Sequence[Node], top_level: bool) -> tuple[list[int], list[int]]:
    """The places that never increase, and those that follow a declared 2% or less and stay under 2%."""
    if not top_level:
        return list(range(len(nodes))), []
    small = [at for at, node in enumerate(nodes) if node.percent and node.percent <= FREE_ORDER_BELOW]
    last_large = max((at for at, node in enumerate(nodes) if node.percent and at not in small), default=-1)
    free_from = next((at for at in small if at > last_large), len(nodes))
    return (
        [at for at in range(free_from) if at not in small],
        [at for at in range(free_from, len(nodes)) if at not in small],
    )


def check_nested_percentages(label: Label) -> None:
    unclear = 0
    for siblings in [label.ingredients, *(node.children for node in walk(label.ingredients))]:
        for rank, parent in enumerate(siblings, 1):
            percents = [child.percent for child in parent.children]
            if not any(percents):
                continue
            of_parent = sum(_carried(percents, 100.0)) >= 100 - sum(rounding(p) for p in percents if p)
            of_product = sum(_carried(percents[::-1], 0.0)) <= min(parent.percent or 100.0, 100 / rank)
            for child in parent.children:
                child.of_parent = of_parent
                child.percent = None if of_parent == of_product else child.percent
            unclear += of_parent == of_product
    if unclear:
        text = f"Percentages inside {unclear} compounds were ignored: it is unclear what they are of."
        label.warn(text, PERCENTAGES_DROPPED)


def check_top_percentages(label: Label) -> None:
    nodes, count = label.ingredients, len(leaves(label.ingredients))
    bounds = [(100 / count if rank == 1 else 0.0, 100 / rank) for rank in range(1, len(nodes) + 1)]
    for rank, (node, (low, high)) in enumerate(zip(nodes, bounds, strict=True), 1):
        if node.percent and not low - rounding(node.percent) <= node.percent <= high + rounding(node.percent):
            label.warn(
                f"{node.id} cannot be {node.percent:g}% at rank {rank}; its percentage was ignored.",
                PERCENTAGES_DROPPED,
            )
            node.percent = None
    if not any(node.percent for node in nodes):
        return
    large = [node.percent for node in nodes if node.percent and node.percent > FREE_ORDER_BELOW]
    least, most = (sum(n.percent or b[side] for n, b in zip(nodes, bounds, strict=True)) for side in (0, 1))
    if any(later > earlier for earlier, later in pairwise(large)):
        cause = "increase along the list"
    elif least > 105 or most < 95:
        cause = "add up to more than 105%" if least > 105 else "cannot add up to 95%"
    else:
        return
    label.warn(f"The declared percentages {cause}, and were all ignored.", PERCENTAGES_DROPPED)
    forget_percentages(nodes)


def _carried(percents: Sequence[float | None], value: float) -> list[float]:
    """Each percentage, or else the last one before it."""
    return [value := percent or value for percent in percents]
