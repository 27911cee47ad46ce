"""What real rows need first: scales, factors, autoregression and a cap on outliers."""
