"""`python -m dagprobit`, for when the `dagprobit` command is not on the path."""

from dagprobit.cli import main

if __name__ == "__main__":
    main()
