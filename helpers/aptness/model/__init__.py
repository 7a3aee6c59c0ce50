"""From a formula and a table to a Fit, which records what it is made of."""
