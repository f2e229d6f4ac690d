"""Run the Dockerfile's steps without a Docker engine, then start what they built.

A clean folder stands for the image's root, and the steps run as a user who is not root. The base
image itself is not used: the Python that runs this script stands in for it.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from serving import free_port, post_every_example

REPOSITORY = Path(__file__).resolve().parent.parent
NOBODY = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}


class Image:
    def __init__(self, folder, port):
        self.folder, self.root, self.port = folder, folder / "root", port
        self.stage, self.directory, self.commands = None, self.root, {}
        (folder / "bin").mkdir()
        (folder / "bin" / "python").symlink_to(Path(sys.executable).resolve())
        inherited = ("PIP_", "SSL_", "REQUESTS_", "HTTP_", "HTTPS_", "NO_PROXY")
        self.environment = {k: v for k, v in os.environ.items() if k.upper().startswith(inherited)}
        self.environment |= {"PATH": f"{folder}/bin:/usr/bin:/bin", "HOME": "/nonexistent"}
        self.environment |= {"PIP_QUIET": "1", "TRUCKLOAD_LOG_LEVEL": "warning"}
        self.environment["TMPDIR"] = str(self.root / "tmp")

    def follow(self, dockerfile):
        for line in dockerfile.replace("\\\n", "").splitlines():
            if line and not line.startswith("#"):
                word, rest = line.split(maxsplit=1)
                rest = re.sub(r"(?<![\w/])/opt/", f"{self.root}/opt/", rest)
                rest = rest.replace("8000", str(self.port)).replace("0.0.0.0", "127.0.0.1")
                if word in ("ENTRYPOINT", "CMD", "HEALTHCHECK"):
                    self.commands[word] = json.loads(rest[rest.index("[") :])
                elif word not in ("USER", "EXPOSE"):
                    getattr(self, f"_{word.lower()}")(rest)

    def start(self, command, **options):
        return subprocess.Popen(
            command, cwd=self.directory, env=self.environment, **NOBODY, **options
        )

    def _from(self, rest):
        if self.stage:
            self.root.rename(self.folder / self.stage)
        self.stage = rest.partition(" AS ")[2]
        (self.root / "tmp").mkdir(parents=True)
        (self.root / "tmp").chmod(0o1777)
        self.directory = self.root

    def _env(self, rest):
        for pair in shlex.split(rest):
            name, value = pair.split("=", 1)
            self.environment[name] = value.replace("$PATH", self.environment["PATH"])

    def _workdir(self, rest):
        self.directory = Path(rest)
        self.directory.mkdir(parents=True)

    def _copy(self, rest):
        *sources, target = rest.split()
        if sources[0].startswith("--from="):
            stage = self.folder / sources.pop(0).removeprefix("--from=")
            sources = [stage / Path(source).relative_to(self.root) for source in sources]
        for source in (REPOSITORY / source for source in sources):
            # shutil.copy gives every file a new time, as layers may.
            if source.is_dir():
                shutil.copytree(source, self.directory / target, True, copy_function=shutil.copy)
            else:
                shutil.copy(source, self.directory / target)

    def _run(self, rest):
        if NOBODY:
            subprocess.run(["chown", "-hR", "65534:65534", self.root], check=True)
        if self.start(["sh", "-c", rest]).wait():
            sys.exit(f"This step of the Dockerfile failed: {rest}")


def contents(folder):
    files = (file for file in folder.rglob("*") if file.is_file())
    return {file.relative_to(folder): file.read_bytes() for file in files}


def check(image):
    subprocess.run(["chmod", "-R", "a-w", image.root / "opt"], check=True)
    image.root.chmod(0o555)
    started = time.monotonic()
    server = image.start(image.commands["ENTRYPOINT"] + image.commands["CMD"])
    try:
        while image.start(image.commands["HEALTHCHECK"], stderr=subprocess.DEVNULL).wait():
            assert server.poll() is None, "the server did not start"
            assert time.monotonic() < started + 300, "the health check never passed"
            time.sleep(0.2)
        print(f"The image's server was healthy after {time.monotonic() - started:.1f} s.")
        post_every_example(f"http://127.0.0.1:{image.port}")
        server.terminate()
        assert server.wait(90) == 0, "SIGTERM did not stop the server cleanly"
    finally:
        server.kill()
    # Kernels are copied from a read-only cache to a writable one, where any new ones would be too.
    [copy] = (image.root / "tmp").glob("truckload-*")
    shipped, used = contents(image.root / "opt/kernels"), contents(copy)
    assert shipped, "the image holds no kernels"
    compiled = sorted(str(file) for file in used if used[file] != shipped.get(file))
    assert not compiled, f"kernels were compiled after the build: {compiled}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)
        built = Image(Path(scratch), free_port())
        built.follow((REPOSITORY / "Dockerfile").read_text())
        check(built)
    print("The image's steps ran, and its server answered every example without compiling.")
