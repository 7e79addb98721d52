"""Checks at the door. Whatever one changes or doubts becomes a finding."""
