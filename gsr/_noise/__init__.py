"""What a stream's rows need first: scales, factors, autoregression and winsorising."""
