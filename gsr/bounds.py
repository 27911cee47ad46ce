"""The paper's bounds on power, as printed and as repaired, and the minimax radius.

They are for study: to plan, :func:`gsr.detectable_shift` and :func:`gsr.detectable_ratio` are
exact. Each takes the half-width n, the number of variables d, the level `alpha` at one time
point, and the probability `beta` of a miss. A shift is ‖δ‖/σ, and λ = n·shift²/2.
"""

import math

from gsr._arguments import as_count, as_probability, as_real
from gsr._theory.laws import critical_values

__all__ = ["minimax_shift", "printed_ratio", "printed_shift", "sufficient_shift"]


def sufficient_shift(
    window: int, dim: float, alpha: float, beta: float, *, changed: int | None = None
) -> float:
    r"""A shift that guarantees the mean test power ``1 - beta``: Theorem 3.7, repaired.

    The condition is :math:`\lambda \ge \frac54 (c(A + 2\lambda_V) - B)`, where
    :math:`c = (\rho_\mu - 2)/2`, :math:`A = D + 2\sqrt{D\xi} + 4\xi`,
    :math:`B = d - 2\sqrt{d\xi} - 10\xi`, :math:`D = 2(n-1)d` and :math:`\xi = \log(2/\beta)`.
    The noncentrality :math:`\lambda_V` of the spread is 0 for a change between the halves.

    Parameters
    ----------
    changed : int, optional
        How many of the window's last rows have the new mean, from 1 to 2n − 1. By default, the
        right half. The result is infinite if the change is too near an end for any guarantee.

    Examples
    --------
    >>> round(sufficient_shift(30, 100, 0.05, 0.1), 2)
    2.82
    >>> round(sufficient_shift(30, 100, 0.05, 0.1, changed=15), 2)
    5.96
    """
    n, d, alpha, beta = _checked(window, dim, alpha, beta)
    new = n if changed is None else as_count(changed, "changed", 1)
    if new >= 2 * n:
        raise ValueError(f"changed must be under the window's {2 * n} rows, got {changed!r}")
    c = (critical_values(n, d, alpha).mean - 2) / 2
    A, B = _brackets(2 * (n - 1) * d, d, beta)
    fewer = min(new, 2 * n - new)
    # λ − 5cλ_V/2, as a share of the λ that the same shift has at the centre
    share = fewer * (fewer - 5 * c * (n - fewer)) / n**2
    return _shift(n, 5 / 4 * (c * A - B) / share) if share > 0 else math.inf


def printed_shift(
    window: int, dim: float, alpha: float, beta: float, *, reading: str = "expected"
) -> float:
    r"""The shift that Theorem 3.7 asks for as printed. It does not always give that power.

    The condition is
    :math:`\|\mu_{rem}\|^2 \ge C_1(\|\mu_l\|^2 + \|\mu_r\|^2 + C_2\sigma^2)`, with
    :math:`C_1 = 5c` and :math:`C_2 = A - \frac54 B` in the terms of :func:`sufficient_shift`.

    Parameters
    ----------
    reading : {"expected", "noncentrality", "noiseless"}
        What each ‖μ‖² stands for: the expected spanning distance, as the theorem says; σ²
        times its noncentrality, as the proof has it; or the distance spanned by the rows' means.

    Examples
    --------
    >>> round(printed_shift(30, 100, 0.05, 0.1), 2)
    3.85
    """
    n, d, alpha, beta = _checked(window, dim, alpha, beta)
    D = 2 * (n - 1) * d
    A, B = _brackets(D, d, beta)
    C1, C2 = 5 * (critical_values(n, d, alpha).mean - 2) / 2, A - 5 / 4 * B
    lam = {
        "expected": C1 * (n * D + C2) / (2 * n) - d,
        "noncentrality": C1 * C2,
        "noiseless": C1 * C2 / (2 * n),
    }
    if reading not in lam:
        raise ValueError(f"reading must be one of {', '.join(lam)}, got {reading!r}")
    return _shift(n, lam[reading])


def printed_ratio(
    window: int, dim: float, alpha: float, beta: float, *, sigma: str = "smaller"
) -> float:
    r"""The larger variance over the smaller that Propositions A.8 and A.9 ask for as printed.

    It does not always give that power. For a rise the condition is
    :math:`E W_r \ge C_1 E W_l + C_2\sigma^2`, with :math:`C_1 = \frac52\rho_\sigma` and
    :math:`C_2 = \frac54(\rho_\sigma A - B)`, where A and B are those of
    :func:`sufficient_shift` with :math:`(n-1)d` for both D and d.

    Parameters
    ----------
    sigma : {"smaller", "larger"}
        Which of the two variances σ² stands for. With the larger, the result is infinite
        where no change meets the condition.

    Examples
    --------
    >>> round(printed_ratio(30, 100, 0.05, 0.1), 2)
    2.67
    """
    n, d, alpha, beta = _checked(window, dim, alpha, beta)
    k, rho = (n - 1) * d, critical_values(n, d, alpha).var_up
    A, B = _brackets(k, k, beta)
    C1, C2 = 5 / 2 * rho, 5 / 4 * (rho * A - B)
    if sigma == "smaller":
        return max(1.0, C1 + C2 / (n * k))
    if sigma == "larger":
        return max(1.0, C1 / (1 - C2 / (n * k))) if n * k > C2 else math.inf
    raise ValueError(f"sigma must be one of smaller, larger, got {sigma!r}")


def minimax_shift(window: int, dim: float, alpha: float, beta: float) -> float:
    r"""A shift below which no test of level `alpha` has power ``1 - beta`` in every direction.

    It solves :math:`\lambda = \theta\sqrt d`, where
    :math:`\theta^2 = 2\log(1 + 4(1 - \alpha - \beta)^2)`, and holds even if σ is known.
    It is 0 if ``1 - beta`` is at most `alpha`, a power that guessing attains.

    Examples
    --------
    >>> round(minimax_shift(30, 100, 0.05, 0.1), 2)
    1.05
    """
    n, d, alpha, beta = _checked(window, dim, alpha, beta)
    theta = math.sqrt(2 * math.log1p(4 * max(0, 1 - alpha - beta) ** 2))
    return _shift(n, theta * math.sqrt(d))


def _brackets(upper: float, lower: float, beta: float) -> tuple[float, float]:
    """A bounds a χ² of `upper` degrees from above; B + 4λ/5 one of `lower` degrees from below."""
    xi = math.log(2) - math.log(beta)
    A = upper + 2 * math.sqrt(upper * xi) + 4 * xi
    B = lower - 2 * math.sqrt(lower * xi) - 10 * xi
    return A, B


def _shift(n: int, lam: float) -> float:
    return math.sqrt(2 * max(0, lam) / n)


def _checked(window: int, dim: float, alpha: float, beta: float) -> tuple[int, float, float, float]:
    n, d = as_count(window, "window", 2), as_real(dim, "dim", 1)
    return n, d, as_probability(alpha), as_probability(beta, "beta")
