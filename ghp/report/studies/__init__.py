"""The figures and sections of the paper's studies."""
