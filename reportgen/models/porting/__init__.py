"""The hazard-rate model of a port (Nakamichi, Tamura and Yamada)."""
