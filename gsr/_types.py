"""Short names for the types that the library passes around."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Positions = NDArray[np.intp]
Seed = int | np.random.Generator | np.random.SeedSequence | None
Kind = Literal["mean", "var_up", "var_down"]
