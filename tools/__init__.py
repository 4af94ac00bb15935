"""Commands for maintainers: example data, generated docs and the benchmark."""
