"""ILS-VND and ILS-RVND, the methods of Gonçalves, Souza and Silva."""
