"""Estimators of extreme quantile treatment effects. Arrays in, arrays out: no files, no climate."""
