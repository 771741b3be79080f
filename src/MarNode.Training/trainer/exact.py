"""Makes a network in 8-bit integers give the same answers on Linux and on Windows.

ONNX Runtime adds two tensors after multiplying each by the ratio of its scale to the sum's. Only one of its compilers
fuses those steps, so a few sums would round differently. With ratios of few bits, nothing is rounded on the way.
"""

from itertools import count
from pathlib import Path

import numpy as np
import onnx
from onnx import numpy_helper

RATIO_STEPS = 1 << 14


def make_sums_exact(path: Path) -> None:
    model = onnx.load(path)
    nodes, constants = model.graph.node, {constant.name: constant for constant in model.graph.initializer}
    read = {node.output[0]: constants[node.input[1]] for node in nodes if node.op_type == "DequantizeLinear"}
    written = {node.input[0]: constants[node.input[1]] for node in nodes if node.op_type == "QuantizeLinear"}
    # From the end, since one sum is a term of the next.
    for node in reversed(nodes):
        if node.op_type == "Add" and node.output[0] in written and all(term in read for term in node.input):
            for scale in (read[term] for term in node.input):
                exact = _exact(_value(scale), _value(written[node.output[0]]))
                scale.CopyFrom(numpy_helper.from_array(np.array(exact), scale.name))
    onnx.save(model, path)


def _value(scale: onnx.TensorProto) -> np.float32:
    return np.float32(numpy_helper.to_array(scale).item())


def _exact(scale: np.float32, of_sum: np.float32) -> np.float32:
    ratios = (np.float32(steps / RATIO_STEPS) for steps in count(round(float(scale / of_sum) * RATIO_STEPS)))
    return next(ratio * of_sum for ratio in ratios if ratio * of_sum / of_sum == ratio)
