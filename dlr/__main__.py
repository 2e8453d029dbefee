"""`python -m dlr` is the `dlr` command."""

import sys

from dlr.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
