# The conda route: conda env create -f environment.yml && conda activate pdrlib
# tests/test_environment.py keeps this list equal to that of pyproject.toml.
name: pdrlib
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - filelock>=3.13
  - ipykernel>=6.29
  - ipython>=8.18
  - jinja2>=3.1
  - joblib>=1.5
  - jupyter_client>=8.6
  - lightgbm>=4.5
  - matplotlib>=3.9
  - mlxtend>=0.23.2
  - myst-nb>=1.2
  - nbclient>=0.10
  - nbformat>=5.10
  - numpy>=2.0
  - pandas>=2.2
  - papermill>=2.6
  - pillow>=10.3
  - platformdirs>=4.2
  - psutil>=5.9
  - python-calamine>=0.3
  - pywavelets>=1.7
  - requests>=2.31
  - rich>=13.7
  - scikit-learn>=1.6,<1.10
  - scipy>=1.13
  - seaborn>=0.13
  - sphinx>=8.1
  - sphinx-book-theme>=1.1.4
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - typer>=0.15.4
  - urllib3>=2.0
  # cluster
  - cloudpickle>=3.0
  - distributed>=2025.1
  # lab
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  # teach
  - nbgrader>=0.9.6
  # dev
  - hypothesis>=6.100
  - mypy>=1.13
  - pytest>=8.3
  - pytest-xdist>=3.8
  - pyyaml>=6.0
  - ruff>=0.8
  - pip
  - pip:
      - latex2mathml>=3.77
      - vqf>=2.0.1
      # Not conda's: pip does not know it as xgboost-cpu, and would write over its files.
      - xgboost-cpu>=2.1.4; sys_platform != 'darwin'
      - xgboost>=2.1.4; sys_platform == 'darwin'
      # dev
      - playwright>=1.48
      # deep
      - torch>=2.7,<3
      - --editable .
