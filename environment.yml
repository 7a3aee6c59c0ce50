name: aptness
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.4
  - formulaic>=1.2
  - ipywidgets>=8.1.5
  - jupyterlab>=4.4
  - matplotlib>=3.10
  - nbformat>=5.10
  - numpy>=2.2
  - pandas>=3.0
  - pillow>=11.3
  - pooch>=1.8.2
  - python-calamine>=0.4
  - scipy>=1.15
  - seaborn>=0.13.2
  - tqdm>=4.67
  - pip
  - pip:
      - jupyterlab-slideshow>=0.3.4
      - -e .
