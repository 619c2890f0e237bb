"""Every key of a scenario, with its unit, meaning and limits.

The defaults are in `conf/config.yaml`. A key that stored scenarios may lack has the same default here too.
Hydrogen is in MWh at its lower heating value, and power ratings are on the electric side.
"""
