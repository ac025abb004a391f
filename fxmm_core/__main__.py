import sys

from fxmm_core.cli import main

sys.exit(main())
