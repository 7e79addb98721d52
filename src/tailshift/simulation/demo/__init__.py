"""A synthetic Alpine region with a known answer, written in the real file layouts."""
