"""Trains one network. Run again with the same arguments, it goes on from its last checkpoint."""

import argparse
import time
from pathlib import Path

import numpy as np
import torch

import samples
import validation
from export import export
from loss import loss
from muon import Muon
from network import U_PARTS, Network

WARM_UP_STEPS = 100
CHECKPOINT_EVERY = 200

# A run starts on some samples and takes in more as it goes, so that another core can make them meanwhile.
FIRST_SAMPLES, STEPS_PER_NEW_SAMPLE = 1000, 2

# Small crops spend the time beside the metal. The last steps adapt to whole slices: they take large crops, and
# normalise by fixed statistics in place of the batch's.
SMALL_CROPS, LARGE_CROPS, LARGE_FROM = (6, 128), (4, 176), 0.8
CALIBRATION_CROPS = (100, 128)


class Run:
    """All that a checkpoint holds. A step's batch follows from its number, so a resumed run ends as an unbroken one."""

    def __init__(self, start: Path | None) -> None:
        torch.manual_seed(1)
        self.step = 0
        self.network = Network()
        if start:
            self.network.load_state_dict(torch.load(start)["network"])
        for parameter in self.network.parameters():
            if parameter.dim() == 4:
                parameter.data = parameter.data.contiguous(memory_format=torch.channels_last)
        named = dict(self.network.named_parameters())
        inner = [name for name in named if name.startswith(U_PARTS) and named[name].dim() == 4]
        self.muon = Muon([named.pop(name) for name in inner])
        self.adam = torch.optim.Adam(named.values(), betas=(0.9, 0.99), foreach=True)

    def learn(self, batch: samples.Batch, rate: float) -> float:
        self.network.zero_grad()
        value = loss(self.network(batch.planes, batch.pixel_mm), batch)
        torch.autograd.backward(value)
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 1.0, error_if_nonfinite=True, foreach=True)
        self.adam.param_groups[0]["lr"] = rate
        self.adam.step()
        self.muon.step(rate)
        self.step += 1
        return value.item()

    def save(self, path: Path) -> None:
        partial = path.with_suffix(".part")
        weights, adam = self.network.state_dict(), self.adam.state_dict()
        torch.save({"step": self.step, "network": weights, "adam": adam, "muon": self.muon.momenta}, partial)
        partial.replace(path)

    def resume(self, path: Path) -> None:
        state = torch.load(path)
        self.step, self.muon.momenta = state["step"], state["muon"]
        self.network.load_state_dict(state["network"])
        self.adam.load_state_dict(state["adam"])


def rate_share(step: int, steps: int) -> float:
    """It rises, stays, and falls to zero over the last 60% of the steps."""
    return min((step + 1) / WARM_UP_STEPS, 1, (1 - step / steps) / 0.6)


def train(given: argparse.Namespace) -> None:
    folder, check = samples.Folder(given.samples), samples.Folder(given.check).first(given.check_count)
    run = Run(given.start)
    if given.checkpoint.exists():
        run.resume(given.checkpoint)

    losses, began = [], time.monotonic()
    while run.step < given.steps:
        is_late = run.step >= LARGE_FROM * given.steps
        count, side = LARGE_CROPS if is_late else SMALL_CROPS
        run.network.train(not is_late)
        training = folder.first(min(given.count, FIRST_SAMPLES + run.step // STEPS_PER_NEW_SAMPLE))
        batch = samples.draw(training, count, side, np.random.default_rng([given.steps, run.step]))
        losses.append(run.learn(batch, given.rate * rate_share(run.step, given.steps)))
        if run.step % CHECKPOINT_EVERY == 0 or run.step == given.steps:
            run.save(given.checkpoint)
            print(f"step {run.step}: loss {np.mean(losses):.3f} after {time.monotonic() - began:.0f} s", flush=True)
            losses.clear()
        if run.step % given.check_every == 0 or run.step == given.steps:
            print(f"  set aside: {validation.report(run.network, check)}", flush=True)
    usual = samples.draw(folder.first(given.count), *CALIBRATION_CROPS, np.random.default_rng(1))
    export(run.network, usual, given.weights)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", type=Path, help="the folder of samples to learn from")
    parser.add_argument("check", type=Path, help="the folder of samples of the patients that are set aside")
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("weights", type=Path, help="the ONNX file to write")
    parser.add_argument("--count", type=int, required=True, help="how many samples to learn from")
    parser.add_argument("--check-count", type=int, default=80, help="how many samples to report on")
    parser.add_argument("--steps", type=int, required=True)
    parser.add_argument("--rate", type=float, default=2e-3, help="the highest learning rate")
    parser.add_argument("--start", type=Path, help="another run's checkpoint, whose network to start from")
    parser.add_argument("--check-every", type=int, default=3000, help="steps between reports on the patients set aside")
    parser.add_argument("--threads", type=int, default=1)
    given = parser.parse_args()
    torch.set_num_threads(given.threads)
    torch.set_flush_denormal(True)
    train(given)


if __name__ == "__main__":
    main()
