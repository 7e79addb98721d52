"""ERA5, indices and tables as daily confounders."""
