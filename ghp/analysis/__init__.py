"""From datasets to answers: break-even values, investment figures and sensitivity indices."""
