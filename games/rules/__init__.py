"""The contract of compiled rules, and the games that are written to it."""
