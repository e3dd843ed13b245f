"""The forecast of faults to come, and the scoring of its track record."""

from reportgen.models.forecast.blend import BlendedForecast, blended_forecast

__all__ = ["BlendedForecast", "blended_forecast"]
