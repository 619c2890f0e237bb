"""What every model takes and gives when it follows real days: a replay of the past, or advice for today."""
