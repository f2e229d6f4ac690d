"""From a request's rows to the forecaster, and from its figures to what people read."""
