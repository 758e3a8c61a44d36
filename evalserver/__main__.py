import sys

from evalserver.cli import main

sys.exit(main())
