from tests.sweep.fixtures import _in_an_empty_folder, command, start, sweep  # noqa: F401
