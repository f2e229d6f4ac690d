"""From sales history to forecasts."""
