# From the repository's top level: conda env create --file envs/environment.yaml
name: tailshift
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint requirements.txt
      - --editable ..
