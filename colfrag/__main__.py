"""Lets `python -m colfrag` stand for `colfrag`."""

from colfrag.cli.main import main

if __name__ == "__main__":
    main()
