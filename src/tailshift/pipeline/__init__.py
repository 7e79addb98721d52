"""The workflow's plan and jobs: files in, files out."""
