"""The lead forecast of faults to come, and the scoring of its track record."""

from reportgen.models.forecast.lead import LeadForecast, lead_forecast

__all__ = ["LeadForecast", "lead_forecast"]
