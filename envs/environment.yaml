# The conda environment: conda brings Python, and pip the very same lock that `make` installs.
name: stablesize
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.12
  - pip
  - pip:
      - --require-hashes
      - -r requirements.lock
