"""The parts of the page: its templates, its scripts and the data that they show."""
