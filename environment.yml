# conda env create -f environment.yml && conda activate rislib
name: rislib
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - distributed>=2024.8
  - filelock>=3.13
  - h5py>=3.10
  - ipykernel>=6.29
  - ipython>=8.20
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - lazy-loader>=0.4
  - matplotlib>=3.8.4
  - mypy>=1.11
  - myst-nb>=1.2
  - nbformat>=5.10.4
  - nbval>=0.11
  - numba>=0.60
  - numpy>=1.26
  - papermill>=2.6
  - psutil>=5.9.8
  - pytest-xdist>=3.6
  - pytest>=8.2
  - pyyaml>=6.0.1
  - ruff>=0.8
  - scipy>=1.12
  - sphinx>=8.1
  - sphinx-book-theme>=1.1.4
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - pip
  - pip:
      - playwright>=1.48
      - sphinx-mathjax-offline>=0.0.2
      - -e .
