"""`python -m gpu_pfsp` is the `gpu-pfsp` program."""

import sys

from gpu_pfsp.cli import main

if __name__ == "__main__":
    sys.exit(main())
