# conda env create -f environment.yml && conda activate rislib
# This is what a reader needs. For the whole test suite, lint and the book: pip install --group dev
name: rislib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - cloudpickle>=3.0
  - filelock>=3.24
  - h5py>=3.10
  - ipykernel>=6.17.1,<7  # with 7, Run All goes on after an error
  - ipython>=7.34
  - ipywidgets>=7.7.1
  - joblib>=1.4
  - jupyter_client>=7.4.9
  - jupyterlab>=4.2
  - lazy-loader>=0.4
  - matplotlib>=3.8.4
  - nbclient>=0.10
  - nbformat>=5.10.4
  - nbval>=0.11
  - numba>=0.60
  - numpy>=1.26
  - papermill>=2.6
  - pillow>=10
  - psutil>=5.9.5
  - pytest>=8.2
  - pyyaml>=6.0.1
  - pyzmq>=25
  - scipy>=1.12
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - pip
  - pip:
      - -e .
