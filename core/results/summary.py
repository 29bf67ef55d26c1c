"""What an analysis found, in a few sentences."""

from ..model import units
from ..model.units import Dimension
from .results import AnalysisResult


def with_unit(value: float, dimension: Dimension, system: str, digits: int = 6) -> str:
    return f"{value + 0.0:.{digits}g} {dimension.label(system)}".strip()


def _listed(values: list[float]) -> str:
    return ", ".join(f"{value:.6g}" for value in values)


def summary(result: AnalysisResult) -> list[str]:
    system = result._solution.system.model.units
    lines = []
    if result.type == "nonlinear" and result.steps:
        last, iterations = result.steps[-1], sum(step.iterations for step in result.steps)
        moved = with_unit(last.largest_displacement, units.LENGTH, system)
        lines.append(f"{len(result.path)} steps and {iterations} iterations to load factor {last.load_factor:.6g}.")
        lines.append(f"Largest displacement {moved}.")
    elif result.type in ("static", "envelope"):
        for step in result.steps:
            moved = with_unit(step.largest_displacement, units.LENGTH, system)
            lines.append(
                f"{step.label}: largest displacement {moved}." if step.label else f"Largest displacement {moved}."
            )
    for number, point in enumerate(result.critical_points, 1):
        kind = "limit point" if point.kind == "limit" else "bifurcation"
        modes = f" ({len(point.modes)} modes)" if len(point.modes) > 1 else ""
        lines.append(f"Critical point {number}: {kind} at load factor {point.load_factor:.7g}{modes}.")
    if len(result.buckling_factors):
        lines.append(f"Buckling factors: {_listed(result.buckling_factors.tolist())}.")
    if len(result.reversed_buckling_factors):
        lines.append(f"With the load reversed: {_listed(result.reversed_buckling_factors.tolist())}.")
    if len(result.frequencies):
        lines.append(f"Natural frequencies: {_listed(result.frequencies.tolist())} Hz.")
    if result.proven and (len(result.buckling_factors) or len(result.frequencies)):
        lines.append("A count of pivots proves that none below the last was missed.")
    return lines
