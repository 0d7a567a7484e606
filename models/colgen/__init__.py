"""Column generation, for any problem: columns, restricted masters, dual stabilisation and diving."""
