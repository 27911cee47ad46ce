"""Print results as the Markdown tables of the performance page."""

from collections.abc import Iterable, Sequence

WINDOWS = (20, 35, 50)
SCANS = {"multiscale": {"scan": "multiscale"}, "centred": {"windows": WINDOWS}}


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
