"""Prints the milliseconds of processor time that scikit-image needs for one projection and one FBP: time_skimage.py SIZE VIEWS CHANNELS"""
import sys
import time

import numpy as np
from skimage.transform import iradon, radon

size, views = int(sys.argv[1]), int(sys.argv[2])
image = np.random.default_rng(1).random((size, size), dtype=np.float32)
angles = np.arange(views) * 180 / views

start = time.process_time()
sinogram = radon(image, angles, circle=False)
middle = time.process_time()
iradon(sinogram, angles, output_size=size, circle=False)
print(1000 * (middle - start), 1000 * (time.process_time() - middle))
