"""Whether PyTorch is here, and where it computes.

The package imports this module first, so that a missing PyTorch is reported with its remedy.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from pdrlib._support._project import install_command

try:
    import torch
except ModuleNotFoundError as error:
    if error.name != "torch":
        raise
    raise ModuleNotFoundError(
        f"pdrlib.nets needs PyTorch. Run: {install_command('deep')}", name="torch"
    ) from error


def choose_device(name: str = "auto") -> torch.device:
    """The device of that name; for ``"auto"``, the GPU if there is one and otherwise the CPU."""
    gpu = torch.accelerator.current_accelerator(check_available=True)
    if name == "auto":
        return torch.device("cpu") if gpu is None else gpu
    offered = ["cpu"] if gpu is None else ["cpu", gpu.type]
    if str(name).partition(":")[0] not in offered:
        raise ValueError(f"There is no device {name!r} here: choose auto, {' or '.join(offered)}.")
    return torch.device(name)


@contextmanager
def repeatable(device: torch.device, *, seed: int, threads: int) -> Iterator[None]:
    """Fix the random draws and the order of sums, and put the caller's settings back afterwards."""
    before = torch.get_num_threads(), torch.backends.cudnn.deterministic
    gpus = [] if device.type == "cpu" else [device]
    with torch.random.fork_rng(gpus, device_type=device.type if gpus else "cuda"):
        torch.set_num_threads(threads)
        torch.backends.cudnn.deterministic = True
        (torch.manual_seed if gpus else torch.default_generator.manual_seed)(seed)
        try:
            yield
        finally:
            torch.set_num_threads(before[0])
            torch.backends.cudnn.deterministic = before[1]
