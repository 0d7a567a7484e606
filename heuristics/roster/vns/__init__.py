"""The variable neighbourhood search of Silva and Prates (2014)."""
