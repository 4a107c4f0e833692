"""Route quality against time, beside PyVRP, commiv, VROOM and OR-Tools."""

from collections.abc import Sequence
from typing import NamedTuple

from benchmarks import peers
from benchmarks.common import OUT, table
from benchmarks.instances import STREET_INSTANCES, x_names
from benchmarks.runs import Contestant, Scores, longest_time_row, mean_gap, mean_score, measure

# VROOM and OR-Tools take no seed, so one run says all.
COLUMNS = {
    "scootroute 1 s": Contestant(peers.ours, 1),
    "scootroute 10 s": Contestant(peers.ours, 10),
    "scootroute 10 s, two threads": Contestant(peers.ours, 10, options={"threads": 2}),
    "PyVRP 10 s": Contestant(peers.pyvrp, 10),
    "commiv 10 s": Contestant(peers.commiv, 10),
    "OR-Tools 10 s": Contestant(peers.ortools, 10, seeds=[0]),
    "VROOM": Contestant(peers.vroom, 0, seeds=[0]),
}


class Curve(NamedTuple):
    """A line in the plot of quality against time."""

    label: str
    colour: str
    marker: str
    columns: tuple[str, ...]  # the table's columns that give points
    more_time_limits: tuple[float, ...] = ()  # seconds; these points are measured for the plot alone


CURVES = (
    Curve("scootroute", "#0072b2", "o", ("scootroute 1 s", "scootroute 10 s"), more_time_limits=(0.1, 0.3, 3)),
    Curve("scootroute, two threads", "#332288", "D", ("scootroute 10 s, two threads",)),
    Curve("PyVRP", "#d55e00", "s", ("PyVRP 10 s",), more_time_limits=(1, 3)),
    Curve("commiv", "#c98a00", "P", ("commiv 10 s",), more_time_limits=(1, 3)),
    Curve("OR-Tools", "#009988", "^", ("OR-Tools 10 s",)),
    Curve("VROOM", "#aa3377", "v", ("VROOM",)),
)


def run() -> str:
    instance_sets = {"X": x_names(), "street": STREET_INSTANCES}
    all_names = [*x_names(), *STREET_INSTANCES]
    results = {title: measure(contestant, all_names) for title, contestant in COLUMNS.items()}
    rows = []
    for set_name, names in instance_sets.items():
        rows += [[name, *_gap_cells(results, [name])] for name in names]
        # No mean of held-out instances is given, since the ruin's sizes and the temperatures were tuned on them all.
        title = f"**Mean of {len(names)} {set_name} instances, all used in tuning**"
        rows.append([title, *_gap_cells(results, names)])
    rows.append(longest_time_row(results.values()))
    _plot_quality_against_time(results)
    return table(["Instance", *COLUMNS], rows)


def _gap_cells(results: dict[str, Scores], names: Sequence[str]) -> list[str]:
    cells = []
    for title, scores in results.items():
        cell = mean_gap(scores, names)
        if title == "VROOM":  # VROOM takes no time limit
            cell += f" ({mean_score(scores[name] for name in names).seconds:.0f} s)"
        cells.append(cell)
    return cells


def _plot_quality_against_time(results: dict[str, Scores]) -> None:
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(figsize=(7.5, 4.2), layout="constrained")
    for curve in CURVES:
        solver = COLUMNS[curve.columns[0]].solver
        measurements = [results[title] for title in curve.columns]
        measurements += [measure(Contestant(solver, seconds), STREET_INSTANCES) for seconds in curve.more_time_limits]
        points = [mean_score(scores[name] for name in STREET_INSTANCES) for scores in measurements]
        points.sort(key=lambda point: point.seconds)
        seconds = [point.seconds for point in points]
        gaps = [point.gap for point in points]
        axes.plot(seconds, gaps, marker=curve.marker, color=curve.colour, label=curve.label)
    axes.set(xscale="log", xlabel="Wall time (s)", ylabel="Above the best known (%)")
    axes.set_title("Mean of the three street instances; lower and further left is better", fontsize=11)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(OUT / "quality-time.png", dpi=120)
