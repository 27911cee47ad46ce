"""The screen of the centred scan."""

from collections import deque

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._online.screen import Screen
from gsr._types import Floats


class CentredScreen(Screen):
    """It finds W_r and W_2n of each window. W_l is the W_r of n rows ago.

    With the running sums s now and s′ at k rows ago, the last k rows have
    W = k Σ‖Yᵢ‖² − ‖s − s′‖², and ‖s − s′‖² = ‖s‖² − 2 s·s′ + ‖s′‖². So one product of a matrix and
    a vector serves all the windows, and the rest is arithmetic on Python's quick floats.
    """

    def __init__(self, calibration: Calibration) -> None:
        windows = calibration.windows
        lookbacks = [0]
        for n in windows:
            lookbacks += [n, 2 * n]
        super().__init__(calibration, lookbacks)
        thresholds = calibration.screening_thresholds().tolist()
        # The least and the most that each window's last n + 1 values of W_r can be.
        histories = [deque[tuple[float, float]](maxlen=n + 1) for n in windows]
        self._windows = list(zip(windows, thresholds, histories, strict=True))
        self._squared_sums = [0.0]  # ‖s‖² at each entry

    def _may_cross(self, count: int, sums: Floats) -> bool:
        squares, squared_sums = self._squares, self._squared_sums
        products = iter(sums.dot(sums[0]).tolist())  # s·s′, in the order of the lookbacks
        squared_sum = next(products)
        squared_sums.append(squared_sum)
        total = squares[count]
        error = self._relative_error * len(self._sums) * total
        may_cross = False
        for n, (rho_mean, rho_up, rho_down), history in self._windows:
            middle = count - n
            if middle < 0:
                break
            right_sum = squared_sum - 2 * next(products) + squared_sums[middle]
            w_right = n * (total - squares[middle]) - right_sum
            right_low, right_high = w_right - error, w_right + error
            history.append((right_low, right_high))

            start = middle - n
            product_at_start = next(products)
            if start < 0:
                continue
            whole_sum = squared_sum - 2 * product_at_start + squared_sums[start]
            w_whole = 2 * n * (total - squares[start]) - whole_sum
            left_low, left_high = history[0]
            if (
                w_whole + error > rho_mean * (left_low + right_low)
                or right_high > rho_up * left_low
                or left_high > rho_down * right_low
            ):
                may_cross = True  # The loop goes on, to keep the other windows' histories.
        return may_cross

    def _start_afresh(self) -> None:
        super()._start_afresh()
        sums = self._sums[: self._span + 1]
        self._squared_sums = np.vecdot(sums, sums).tolist()
