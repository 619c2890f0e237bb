"""Workers as jobs of Slurm or PBS."""
