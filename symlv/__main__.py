"""Lets ``python -m symlv`` stand for ``symlv``."""

from symlv.cli.main import main

if __name__ == "__main__":
    main()
