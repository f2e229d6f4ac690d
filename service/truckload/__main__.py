"""`python -m truckload` is the `truckload` command."""

from truckload.cli import main

if __name__ == "__main__":
    main()
