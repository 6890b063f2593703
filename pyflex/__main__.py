"""`python -m pyflex`."""

import sys

from pyflex.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
