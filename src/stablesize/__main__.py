"""``python -m stablesize`` is the ``stablesize`` command."""

import sys

from stablesize.cli.main import main

sys.exit(main())
