from tests.emulator.fixtures import emulator, gpu, gpus_first, mapping, notices

__all__ = ["emulator", "gpu", "gpus_first", "mapping", "notices"]
