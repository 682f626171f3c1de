"""A parser in a process of its own. Compiled parsers crash or hang on some damaged files, and a server must not.

The parser is a script with a generator `answers(stream)`, which yields a first answer and then one for each question
that it is sent. Neither it nor this file imports the package, so the process starts in milliseconds.
"""

import io
import os
import pickle
import runpy
import subprocess
import sys
import threading
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any


class Isolated:
    """Has memory and time in proportion to `size`, the file's bytes once unpacked. Once it fails, it is of no use."""

    def __init__(self, script: Path, content: bytes, size: int) -> None:
        command = [sys.executable, "-P", __file__, str(script), str(1_000_000_000 + 16 * size)]
        pipe, environment = subprocess.PIPE, os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # threads reserve memory
        self._child: Any = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment
        )
        weakref.finalize(self, _end, self._child)
        self._most_seconds = 30 + size / 1e6
        self.first_answer = self.ask(content)

    def ask(self, question: object) -> Any:
        """Raises EOFError or OSError if the parser fails."""
        deadline = threading.Timer(self._most_seconds, self._child.kill)
        deadline.start()
        try:
            pickle.dump(question, self._child.stdin)
            self._child.stdin.flush()
            return pickle.load(self._child.stdout)
        finally:
            deadline.cancel()


def _end(child: subprocess.Popen) -> None:
    with suppress(OSError), child:  # closes the pipes and waits
        child.kill()


def _serve(script: str, most_bytes: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    questions, out, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    answers, question = runpy.run_path(script)["answers"](io.BytesIO(pickle.load(questions))), None
    while True:
        pickle.dump(answers.send(question), out)
        out.flush()
        question = pickle.load(questions)


if __name__ == "__main__":
    _serve(sys.argv[1], int(sys.argv[2]))
