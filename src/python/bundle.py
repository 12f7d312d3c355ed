"""Puts .NET programs into a folder with all that they need: `engine`, a private `runtime`, and `licences`.

usage: bundle.py FOLDER PROJECT...
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]
FRAMEWORK = "Microsoft.NETCore.App"
NOTICE = re.compile("licen[cs]e|notice", re.IGNORECASE)


def bundle(folder: Path, projects: list[Path]) -> None:
    dotnet = shutil.which("dotnet")
    if dotnet is None:
        raise SystemExit("building qtt_gpu needs the .NET 10 SDK: https://dotnet.microsoft.com/download")

    for part in ("engine", "runtime", "licences"):
        shutil.rmtree(folder / part, ignore_errors=True)
    with tempfile.TemporaryDirectory() as scratch:
        # The last is written last, so its precompiled libraries are the ones that stay.
        for project in projects:
            publish(dotnet, project, folder / "engine", Path(scratch), precompile=project == projects[-1])
        for package in packages_in(folder / "engine", Path(scratch)):
            copy_licence(package, folder / "licences" / f"{package.parent.name}-{package.name}")

    copy_runtime(dotnet, folder / "runtime", folder / "licences" / "dotnet")
    shutil.copy(ROOT / "LICENSE", folder / "licences" / "Qtt.Gpu.txt")


def publish(dotnet: str, project: Path, engine: Path, scratch: Path, precompile: bool) -> None:
    output = scratch / "published" / project.name
    command = [dotnet, "publish", str(project), "--output", str(output), "--artifacts-path", str(scratch)]
    command += ["--use-current-runtime", "--no-self-contained", "--disable-build-servers", "--verbosity", "quiet"]
    command += [f"-p:PublishReadyToRun={precompile}", "-p:RunAnalyzers=false", "-p:NuGetAudit=false"]
    command += ["-p:DebugType=none", "-p:PublishDocumentationFiles=false"]
    subprocess.run(command, check=True)
    shutil.copytree(output, engine, dirs_exist_ok=True)


def packages_in(engine: Path, scratch: Path) -> Iterator[Path]:
    """The folders, in NuGet's caches, of the packages that have a file in the engine."""
    restores = [json.loads(path.read_bytes()) for path in scratch.glob("obj/*/project.assets.json")]
    caches = {cache for restore in restores for cache in restore["packageFolders"]}
    for listing in engine.glob("*.deps.json"):
        dependencies = json.loads(listing.read_bytes())
        for name, assets in dependencies["targets"][dependencies["runtimeTarget"]["name"]].items():
            library = dependencies["libraries"][name]
            files = [Path(path).name for kind in ("runtime", "native") for path in assets.get(kind, [])]
            if library["type"] == "package" and any((engine / file).exists() for file in files):
                yield next(path for path in (Path(cache, library["path"]) for cache in caches) if path.exists())


def copy_licence(package: Path, target: Path) -> None:
    """Its own notices, and the text of a licence that it only names."""
    copy_notices(package, target)
    manifest = ElementTree.parse(next(package.glob("*.nuspec")))
    named = manifest.findtext(".//{*}license[@type='expression']")
    if named is not None:
        authors = manifest.findtext(".//{*}authors")
        stated = manifest.findtext(".//{*}copyright", "")
        heading = stated if re.search(r"©|\(c\)|copyright", stated, re.IGNORECASE) else f"Copyright (c) {authors}"
        (target / f"{named}.txt").write_text(f"{heading}\n\n{text_of(named)}", encoding="utf-8")
    if not any(target.iterdir()):
        raise SystemExit(f"{package} states no licence, so it cannot be bundled")


def copy_notices(source: Path, target: Path) -> None:
    target.mkdir(parents=True, exist_ok=True)
    for path in source.iterdir():
        if NOTICE.search(path.name) and path.is_dir():
            shutil.copytree(path, target / path.name, dirs_exist_ok=True)
        elif NOTICE.search(path.name):
            shutil.copyfile(path, target / path.name)


def text_of(licence: str) -> str:
    if licence == "MIT":
        own = (ROOT / "LICENSE").read_text(encoding="utf-8")
        return own[own.index("Permission is hereby granted"):]
    return Path("/usr/share/common-licenses", licence).read_text(encoding="utf-8")


def copy_runtime(dotnet: str, target: Path, licences: Path) -> None:
    """The newest .NET 10 of the SDK's installation, with the two programs that start it."""
    listed = subprocess.run([dotnet, "--list-runtimes"], check=True, capture_output=True, text=True).stdout
    version, frameworks = re.findall(rf"^{FRAMEWORK} (10\.\S+) \[(.*)\]", listed, re.MULTILINE)[-1]
    installation = Path(frameworks).parents[1]
    shutil.copytree(Path(frameworks, version), target / "shared" / FRAMEWORK / version)
    shutil.copytree(installation / "host", target / "host")
    shutil.copy(installation / ("dotnet.exe" if sys.platform == "win32" else "dotnet"), target)
    copy_notices(installation, licences)


if __name__ == "__main__":
    bundle(Path(sys.argv[1]).resolve(), [Path(project).resolve() for project in sys.argv[2:]])
