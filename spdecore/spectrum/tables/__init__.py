"""The steps from a file's bytes to its columns of numbers, behind `spectrum.files`."""
