"""Downloads from the CDS, Zenodo and CPC: the only code that touches the network."""
