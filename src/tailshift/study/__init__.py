"""The study file, blocks, per-station effects and the regional summary."""
