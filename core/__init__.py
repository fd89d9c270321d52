"""What all packages need: errors, specs, options, files, seeds and the Numba policy."""
