"""Scores the Segmentations in OUT against TRUTH, with other people's readers and filters. Usage: TRUTH OUT"""

import json
import sys
from pathlib import Path

import numpy as np
import pydicom
from scipy import ndimage

IMPLANT_HU = 3071


def read(path):
    image = pydicom.dcmread(path)
    return image, image.pixel_array * float(image.RescaleSlope) + float(image.RescaleIntercept)


def regions(segmentation, image):
    shape = (segmentation.Rows, segmentation.Columns)
    masks = {1: np.zeros(shape, bool), 2: np.zeros(shape, bool)}
    frames = segmentation.pixel_array.reshape(-1, *shape)
    for frame, groups in zip(frames, segmentation.PerFrameFunctionalGroupsSequence, strict=True):
        source = groups.DerivationImageSequence[0].SourceImageSequence[0]
        if source.ReferencedSOPInstanceUID == image.SOPInstanceUID:
            masks[groups.SegmentIdentificationSequence[0].ReferencedSegmentNumber] = frame > 0
    return masks[1], masks[2]


def score(truth_path, folder):
    _, truth = read(truth_path)
    implant = truth >= IMPLANT_HU
    if not implant.any():
        return None
    image, corrected = read(folder / truth_path.name)
    metal, uncertain = regions(pydicom.dcmread(next(folder.glob("*-seg.dcm"))), image)
    body = ndimage.binary_fill_holes(ndimage.binary_opening(truth > -500, iterations=3))
    error = np.where(implant, 0, np.clip(corrected, -1024, IMPLANT_HU) - truth)
    wrong = body & ~implant & (np.abs(ndimage.gaussian_filter(error, 1)) > 100)
    return {
        "dice": 2 * (metal & implant).sum() / (metal.sum() + implant.sum()),
        "held": (wrong & (metal | uncertain)).sum() / wrong.sum() if wrong.any() else 1,
        "covered": (uncertain & body).sum() / body.sum(),
    }


truths, out = Path(sys.argv[1]), Path(sys.argv[2])
slices = [one for path in sorted(truths.glob("*/*.dcm")) if (one := score(path, out / path.parent.name))]
means = {name: float(np.mean([one[name] for one in slices])) for name in slices[0]}
print(json.dumps({**means, "slices": slices}))
