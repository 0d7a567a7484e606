"""ILS-VND-BTRA of Souza, Ribas and Coelho: iterated local search, with a variable neighbourhood descent that
alternates between moves of trips among buses and a tabu search on the duties."""
