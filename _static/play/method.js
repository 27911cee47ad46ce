// The formulas of gsr that the figures need. tests/site compares what they display with gsr.
"use strict";

const GsrMethod = (() => {
  const KINDS = { mean: "mean", var_up: "variance up", var_down: "variance down" };
  const TESTS = { ...KINDS, sparse: "one variable" };

  function spanningDistance(rows) {
    let total = 0;
    for (let k = 0; k < rows[0].length; k++) {
      const mean = rows.reduce((sum, row) => sum + row[k], 0) / rows.length;
      for (const row of rows) total += (row[k] - mean) ** 2;
    }
    return rows.length * total;
  }

  function ratios(left, right) {
    const [wLeft, wRight, wWhole] = [left, right, [...left, ...right]].map(spanningDistance);
    return { mean: wWhole / (wLeft + wRight), var_up: wRight / wLeft, var_down: wLeft / wRight };
  }

  // The four scores of the multiscale scan, for one split.
  function scores(left, right) {
    const [l, r, d] = [left.length, right.length, left[0].length];
    const mean = (rows, k) => rows.reduce((sum, row) => sum + row[k], 0) / rows.length;
    const parts = left[0].map((_, k) => (mean(right, k) - mean(left, k)) ** 2 / (1 / l + 1 / r));
    const between = parts.reduce((sum, part) => sum + part);
    const [sLeft, sRight] = [spanningDistance(left) / l, spanningDistance(right) / r];
    const score = (top, a, bottom, b) => {
      const pooled = (top + bottom) / (a + b);
      const gain = a * Math.log((pooled * a) / top) + b * Math.log((pooled * b) / bottom);
      return Math.sign(top / a - bottom / b) * Math.sqrt(Math.abs(gain));
    };
    const within = [sLeft + sRight, (l + r - 2) * d];
    const up = score(sRight + between, r * d, sLeft, (l - 1) * d);
    return {
      mean: score(between, d, ...within), var_up: up, var_down: -up,
      sparse: score(Math.max(...parts), 1, ...within),
    };
  }

  function criticalValues(n, d, alpha) {
    const half = (n - 1) * d;
    const variance = GsrSpecial.fUpperQuantile(alpha, half, half);
    const mean = 2 + GsrSpecial.fUpperQuantile(alpha, d, 2 * half) / (n - 1);
    return { mean, var_up: variance, var_down: variance };
  }

  // The power as a function of the shift ‖δ‖/σ.
  function meanPower(n, d, alpha) {
    const bottom = 2 * (n - 1) * d;
    const threshold = GsrSpecial.fUpperQuantile(alpha, d, bottom);
    return (shift) => GsrSpecial.fTail(threshold, d, bottom, (n * shift ** 2) / 2);
  }

  // The power as a function of the variance ratio, for the test on that ratio's side.
  function variancePower(n, d, alpha) {
    const half = (n - 1) * d;
    const threshold = GsrSpecial.fUpperQuantile(alpha, half, half);
    return (ratio) => GsrSpecial.fTail(threshold / Math.max(ratio, 1 / ratio), half, half);
  }

  // The two brackets of the power bounds, named as in gsr.bounds.
  function brackets(upper, lower, beta) {
    const ell = Math.log(2 / beta);
    const A = upper + 2 * Math.sqrt(upper * ell) + 4 * ell;
    return [A, lower - 2 * Math.sqrt(lower * ell) - 10 * ell];
  }

  function shiftBounds(n, d, alpha, beta) {
    const shift = (lambda) => Math.sqrt((2 * Math.max(0, lambda)) / n);
    const D = 2 * (n - 1) * d;
    const [A, B] = brackets(D, d, beta);
    const c = (criticalValues(n, d, alpha).mean - 2) / 2;
    const theta = Math.sqrt(2 * Math.log1p(4 * (1 - alpha - beta) ** 2));
    return {
      minimax: shift(theta * Math.sqrt(d)),
      repaired: shift(1.25 * (c * A - B)),
      printed: shift((5 * c * (n * D + A - 1.25 * B)) / (2 * n) - d),
    };
  }

  function printedRatio(n, d, alpha, beta) {
    const half = (n - 1) * d;
    const rho = criticalValues(n, d, alpha).var_up;
    const [A, B] = brackets(half, half, beta);
    return 2.5 * rho + (1.25 * (rho * A - B)) / (n * half);
  }

  return {
    KINDS, TESTS, criticalValues, meanPower, printedRatio, ratios, scores, shiftBounds,
    spanningDistance, variancePower,
  };
})();
