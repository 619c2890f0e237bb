"""Conversions. Hydrogen counts at its lower heating value."""

HOURS_PER_DAY = 24
KWH_PER_KG = 33.33
KG_PER_MWH = 1000 / KWH_PER_KG
