"""The `marketloop` command, from the jar in this package."""

import os
import sys

from ._jvm import launcher


def main() -> None:
    command, environment = launcher()
    os.execvpe(command[0], command + sys.argv[1:], environment)


if __name__ == "__main__":
    main()
