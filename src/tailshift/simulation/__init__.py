"""The paper's simulation studies and the demo's synthetic region."""
