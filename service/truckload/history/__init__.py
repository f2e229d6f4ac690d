"""From sales history to forecasts, and replays of that history."""
