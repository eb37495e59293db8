"""`python -m pathsight.headless` is the `pathsight` command."""

from .cli import main

raise SystemExit(main())
