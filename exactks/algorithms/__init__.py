"""One published method a file: pure functions, no input or output."""
