"""The compiled code. All arrays come from the caller, and no index is checked."""
