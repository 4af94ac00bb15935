"""python -m helpers, for when the salmoncast command is not on the PATH."""

import sys

from helpers.cli import main

sys.exit(main())
