"""``python -m exactks``."""

from exactks.cli.main import main

if __name__ == "__main__":
    main()
