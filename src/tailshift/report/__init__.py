"""Maps, plots, tables and the page. Reads results and computes no statistics."""
