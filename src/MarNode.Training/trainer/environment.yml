name: marnode-training
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pytorch-cpu=2.10
  - onnx
  - onnxruntime=1.24=*cpu*
  - numpy
  - ruff
  - mypy
