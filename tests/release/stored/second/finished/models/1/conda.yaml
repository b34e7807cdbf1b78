channels:
- conda-forge
dependencies:
- python=3.11.7
- pip<=23.2.1
- pip:
  - lpfeatures==0.1.0
  - numpy==2.4.6
  - scipy==1.17.1
  - pandas==3.1.2
  - scikit-learn==1.9.1
  - lightgbm==4.7.0
  - numba==0.68.1
  - mlflow==3.18.2
name: mlflow-env
