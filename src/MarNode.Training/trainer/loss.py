"""What training lowers. Errors count as shares of the scan's own, or the network would neglect mild slices."""

from torch import Tensor
from torch.nn import functional

from blending import KIND, Answer
from crops import BODY, BONE_HU, FINDING, PADDING, WITHIN_2_MM, WITHIN_20_MM, Batch

# Findings are rare, so the least squared error would come from fading them.
FINDING_WEIGHT = 10.0

# Making a pixel worse than the scan by more than this is charged twice.
HARMLESS_HU = 20.0

# The share of pixels that are worse by this much is charged too. It counts the same in severe slices as in mild ones.
VISIBLE_HARM_HU = 40.0

# A pixel is kept as metal well below even odds, and so are its neighbours in part.
KEPT_LOG_ODDS = 1.0

# Glare that is kept with the metal hides the size of a marker or a clip.
GLARE_WEIGHT = 3.0

# Erasing metal that reaches the threshold is a worse fault than leaving glare on it.
ERASED_METAL_WEIGHT = 4.0

# Blur puts errors of this size beside any metal. They would drown all others of a mild slice.
RIM_ERROR_HU = 300.0

# Bone that is darker by about this much reads as a lucent line.
LUCENT_HU = 150.0


def loss(answer: Answer, batch: Batch) -> Tensor:
    error, before = answer.tissue - batch.truth, batch.scan_error
    size, squares, squares_before = error.abs(), error.square(), before.square()
    scored = batch.scored.float()
    emphasis = 1 + (FINDING_WEIGHT - 1) * batch.within(FINDING)
    bone = scored * (batch.truth > BONE_HU)

    level = _level(squares_before, scored, batch.slice_error)
    # What is taken for metal keeps the scan's value, and so its error.
    kept = (answer.metal + KEPT_LOG_ODDS).sigmoid() * (before.relu().square() - squares.detach()).relu()
    body_ratio = (_mean(squares * emphasis + GLARE_WEIGHT * kept, scored) + 0.01).sqrt() / level
    bone_ratio = (_mean(squares, bone) + 0.01).sqrt() / _level(squares_before, bone, batch.slice_bone_error)

    # Absolute errors see faint streaks that squares neglect, and reach the air, which is not scored.
    outside = (0.3 + 0.7 * batch.within(BODY)) * ~batch.within(PADDING | WITHIN_2_MM)
    growth = size - before.abs()
    absolute_ratio = _mean(size * emphasis + (growth - HARMLESS_HU).relu(), outside) / level
    harmed = _mean(((growth - VISIBLE_HARM_HU) / 8).sigmoid(), scored)

    # Slopes of the error show a grain that the network would otherwise draw where it is unsure.
    grain = sum(_mean(error.diff(dim=axis).abs(), outside.narrow(axis, 1, outside.size(axis) - 1)) for axis in (2, 3))

    # Broad errors change from slice to slice, which makes stripes in a coronal view.
    broad = functional.avg_pool2d(error * scored, 5, stride=1, padding=2)
    broad_ratio = (_mean(broad.square(), scored) + 0.01).sqrt() / level

    doubt = _mean(size.detach() / answer.error + answer.error.log(), scored)
    tissue = body_ratio + 0.25 * bone_ratio + absolute_ratio + 0.4 * grain / level + 0.3 * broad_ratio
    return (tissue + _rim(error, batch, level) + 3 * harmed + 0.6 * _outline(answer, batch) + 0.03 * doubt).mean()


def _rim(error: Tensor, batch: Batch, level: Tensor) -> Tensor:
    """Along the metal, a lucent line must be neither filled nor drawn."""
    rim = (1 - 0.9 * batch.metal) * (batch.within(WITHIN_2_MM) & ~batch.within(PADDING))
    beside, is_bone = rim * (batch.metal < 1 / 3), batch.truth > BONE_HU
    size, dark = error.abs() / (RIM_ERROR_HU + level), ((-error - LUCENT_HU) / 40).sigmoid()
    return (
        0.2 * _mean(size, rim)
        + 0.4 * _mean(size, beside * is_bone)
        + 0.6 * _mean(size, beside * batch.within(FINDING))
        + 0.6 * _mean(dark, beside * is_bone)
        + 0.4 * _mean(dark, batch.scored & batch.within(WITHIN_20_MM) & is_bone)
    )


def _outline(answer: Answer, batch: Batch) -> Tensor:
    """Cross entropy, per pixel that is metal or passes for it."""
    is_metal = (1.5 * batch.metal).clamp(max=1)
    missed = 1 + (ERASED_METAL_WEIGHT - 1) * (batch.planes[:, KIND : KIND + 1] >= 0.5)
    entropy = functional.binary_cross_entropy_with_logits(answer.metal, is_metal, reduction="none", pos_weight=missed)
    in_question = is_metal.maximum(batch.planes[:, KIND : KIND + 1])
    return _sum(entropy * ~batch.within(PADDING)) / (_sum(in_question) + 30)


def _level(squares: Tensor, weights: Tensor, slice_error: Tensor) -> Tensor:
    """The scan's error in a crop. That of its whole slice keeps a clean crop from counting without bound."""
    return (0.6 * _mean(squares, weights) + 0.4 * slice_error + 6).sqrt()


def _mean(values: Tensor, weights: Tensor) -> Tensor:
    """A region of a few pixels counts for less."""
    return _sum(values * weights) / (_sum(weights) + 100)


def _sum(values: Tensor) -> Tensor:
    return values.sum(dim=(1, 2, 3), keepdim=True)
