from tests.emulator.fixtures import emulator, gpu

__all__ = ["emulator", "gpu"]
