"""What the compiled kernels of all models are built with."""
