"""`python -m paretorisk`."""

from paretorisk.cli import main

if __name__ == "__main__":
    main()
