from tests.emulator.fixtures import emulator, gpu, gpus_first, notices

__all__ = ["emulator", "gpu", "gpus_first", "notices"]
