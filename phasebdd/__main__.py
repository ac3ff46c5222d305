"""`python -m phasebdd`."""

from phasebdd.cli.main import main

if __name__ == "__main__":
    main()
