"""The champion and the parts that only it uses."""
