"""When two actions are equally good."""

# Values this close count as equally good: well above rounding noise, far below a cent.
TIE_SHARE = 1e-12
TIE_EUR = 1e-7
