"""What the model takes from a record: its days, their seasons, and the chances of tomorrow."""
