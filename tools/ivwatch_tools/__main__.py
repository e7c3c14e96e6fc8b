import sys

from ivwatch_tools.cli import main

sys.exit(main())
