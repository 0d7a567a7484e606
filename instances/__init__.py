"""Problems, rules, solutions, checkers, readers and generators."""
