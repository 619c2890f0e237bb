"""Operating profit against the cost of the equipment."""
