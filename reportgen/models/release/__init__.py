"""The effort of releasing sooner or later."""
