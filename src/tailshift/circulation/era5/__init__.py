"""ERA5 files in any layout as daily confounders."""
