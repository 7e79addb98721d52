"""Rain gauge files in, checked daily records in millimetres out."""
