# conda env create -f environment.yml, from this folder. The pinned versions are those of requirements.txt.
name: salmoncast
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
