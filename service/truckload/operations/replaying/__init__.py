"""The plans of a backtest, and the conditions that they are replayed under."""
