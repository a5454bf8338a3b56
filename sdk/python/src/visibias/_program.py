"""The visibias program as a child process: finding it, showing what it says, and stopping it."""

import codecs
import contextlib
import errno
import functools
import os
import re
import selectors
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

_BAD_INPUT = 2
_ERROR = re.compile(r"(?:\A|(?<=[\r\n]))visibias: ")
_QUIET = 0.25  # seconds


class InputError(ValueError):
    """A fault in a study, a file or a setting. The message is the command line's, and gives the remedy."""

    __module__ = "visibias"


def path_of(name: str, path: object) -> str:
    """Return the argument `name` as the shell would pass it on."""
    text = os.fsdecode(path) if isinstance(path, str | os.PathLike) else ""
    if not text or "\0" in text:
        raise InputError(f"{name}: give a path, not {path!r:.60}")
    return os.path.expanduser(text)


def _installed() -> Iterator[Path]:
    """Yield the places where pip may have put the program, those of this copy of the package first."""
    from importlib.metadata import distributions

    site = Path(__file__).parent.parent
    for distribution in distributions(name="visibias", path=[str(site), *sys.path]):
        # pip install --target moves the program after it has recorded its place.
        yield Path(str(distribution.locate_file("bin/visibias")))
        yield from (Path(file.locate()) for file in distribution.files or () if file.name == "visibias")


@functools.cache
def find() -> str:
    """Return the program that was installed with this package, or else the one on PATH."""
    for path in _installed():
        if path.is_file():
            return os.path.abspath(path)
    if found := shutil.which("visibias"):
        return os.path.abspath(found)
    raise RuntimeError(
        "there is no visibias program: this copy of the package was not installed by pip, and none is on PATH"
    )


def call(arguments: Sequence[str], environment: Mapping[str, str], unnamed: str | None = None) -> bytes:
    """Run the program and return its stdout. The file `unnamed` is left out of any error's message."""
    # A notebook redraws a line after a carriage return, as a terminal does.
    redraws = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    with tempfile.TemporaryFile() as stdout:
        try:
            # It stays in our process group, so that it is suspended, hung up on and killed with us.
            process = subprocess.Popen(
                [find(), *arguments],
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=subprocess.PIPE,
                env={**os.environ, **environment, "VISIBIAS_REDRAWS": "1" if redraws else ""},
            )
        except OSError as error:
            if error.errno == errno.E2BIG:
                raise InputError("a setting is too long for a command line; put it in the study") from None
            raise
        except ValueError as error:
            raise InputError(f"a path or a setting is not plain text: {error}") from None
        with process:
            try:
                message = _relay(process)
                status = process.wait()
            except BaseException:
                _stop(process)
                raise
        if status == 0:
            stdout.seek(0)
            return stdout.read()
    message = _ERROR.sub("", message, count=1).rstrip("\n")
    if unnamed:
        message = re.sub(re.escape(unnamed) + r"(:\d+)?(: )?", "", message)
    # Go's runtime also exits with 2, after a panic, which is no message of the program's.
    if status == _BAD_INPUT and message:
        raise InputError(message)
    ending = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
    raise RuntimeError(message or f"visibias {ending}. Any finished draws are saved")


def _relay(process: "subprocess.Popen[bytes]") -> str:
    """Copy the program's stderr to ours until it ends, but return its error, which comes last."""
    assert process.stderr is not None
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    error, shown = "", 0
    with selectors.DefaultSelector() as selector:
        selector.register(process.stderr, selectors.EVENT_READ)
        while True:
            if not selector.select(_QUIET):
                _show(error[shown:])  # the program goes on, so this may be a plugin's print
                shown = len(error)
                continue
            data = os.read(process.stderr.fileno(), 1 << 16)
            if data.endswith(b"\r") and selector.select(0.02):  # an erased bar, shown alone, would flicker
                data += os.read(process.stderr.fileno(), 1 << 16)
            if not data:
                return error
            text = error + decoder.decode(data)
            start = max((match.start() for match in _ERROR.finditer(text)), default=len(text))
            _show(text[shown:start])
            error, shown = text[start:], max(shown - start, 0)


def _show(text: str) -> None:
    if text and sys.stderr is not None:
        sys.stderr.write(text)
        sys.stderr.flush()


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """Have the program save its draws and end its plugins, and kill it if it does not."""
    try:
        # Ctrl-C and Jupyter signal the whole group, and a second signal would cut the program short.
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=1)
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(timeout=5)
    finally:
        process.kill()
        process.wait()
    _show("\nvisibias: interrupted. Any finished draws are saved; make the same call to go on.\n")
