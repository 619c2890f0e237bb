"""The files of `ghp init`: a plant, a sizing experiment, and example exports."""
