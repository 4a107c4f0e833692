"""Route quality against time, beside PyVRP, commiv, VROOM and OR-Tools."""

import numpy as np

from benchmarks import peers
from benchmarks.common import OUT, STREET, table, x_names
from benchmarks.runs import Entry, measure

# VROOM and OR-Tools take no seed, so one run says all.
COLUMNS = {
    "scootroute 1 s": Entry(peers.ours, 1),
    "scootroute 10 s": Entry(peers.ours, 10),
    "scootroute 10 s, two threads": Entry(peers.ours, 10, options={"threads": 2}),
    "PyVRP 10 s": Entry(peers.pyvrp, 10),
    "commiv 10 s": Entry(peers.commiv, 10),
    "OR-Tools 10 s": Entry(peers.ortools, 10, seeds=[0]),
    "VROOM": Entry(peers.vroom, 0, seeds=[0]),
}
CURVE_ONLY = {"scootroute": (0.1, 0.3, 3), "PyVRP": (1, 3), "commiv": (1, 3)}


def run() -> str:
    groups = {"X": x_names(), "street": list(STREET)}
    results = {title: measure(entry, [*groups["X"], *STREET]) for title, entry in COLUMNS.items()}

    def cells(names: list[str]) -> list[str]:
        means = {title: np.mean([result[name] for name in names], axis=0) for title, result in results.items()}
        return [
            f"{gap:.2f}%" + (f" ({seconds:.0f} s)" if title == "VROOM" else "")
            for title, (gap, seconds) in means.items()
        ]

    rows = []
    for group, names in groups.items():
        rows += [[name, *cells([name])] for name in names]
        # No mean of held-out instances is given, since the ruin's sizes and the temperatures were tuned on them all.
        rows.append([f"**Mean of {len(names)} {group} instances, all used in tuning**", *cells(names)])
    rows.append(["Longest wall time", *(f"{max(s for _, s in result.values()):.1f} s" for result in results.values())])
    _plot(results)
    return table(["Instance", *COLUMNS], rows)


def _plot(results: dict[str, dict[str, tuple[float, float]]]) -> None:
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    curves: dict[str, list] = {}
    for title, result in results.items():
        curves.setdefault("scootroute, two threads" if "two" in title else title.split()[0], []).append(result)
    for name, limits in CURVE_ONLY.items():
        curves[name] += [measure(Entry(COLUMNS[f"{name} 10 s"].solver, limit), STREET) for limit in limits]
    figure, axes = pyplot.subplots(figsize=(7.5, 4.2), layout="constrained")
    styles = zip(("#0072b2", "#332288", "#d55e00", "#c98a00", "#009988", "#aa3377"), "oDsP^v", strict=True)
    for (name, points), (colour, marker) in zip(curves.items(), styles, strict=True):
        means = sorted(tuple(np.mean([point[each] for each in STREET], axis=0)[::-1]) for point in points)
        axes.plot(*zip(*means, strict=True), marker=marker, color=colour, label=name)
    axes.set(xscale="log", xlabel="Wall time (s)", ylabel="Above the best known (%)")
    axes.set_title("Mean of the three street instances; lower and further left is better", fontsize=11)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(OUT / "quality-time.png", dpi=120)
