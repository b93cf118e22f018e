import sys

from rislib.cli import main

sys.exit(main())
