"""A module per format, named as in the study file.

Each has ``LAYOUT``, a phrase on the files that it expects, and ``scan(sources, settings)``, which yields an ``Entry``
for each station in each file, and ``Note``s.
"""
