"""Redraw overview.png, the picture of the README's example."""

from pathlib import Path

from statsmodels.datasets import nile

import gsr
from gsr import plots

plots.use_style()
flow = nile.load_pandas().data.astype(int).set_index("year")
figure = gsr.detect(flow, rng=0).plot()
figure.set_size_inches(6.4, 2.8)
figure.savefig(Path(__file__).with_suffix(".png"), metadata={"Software": None})
