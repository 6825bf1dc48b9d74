"""Gets the programs that the tests drive, and says what it is doing. Run by `make tools`."""

import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

from platformdirs import user_cache_path

HERE = Path(__file__).parent
# Each has a go.mod of its own beside this file, which pins the same version.
GO_TOOLS = {
    "pulumi": ("github.com/pulumi/pulumi/pkg/v3/cmd/pulumi", "v3.277.0"),
    "pulumi-language-yaml": ("github.com/pulumi/pulumi-yaml/cmd/pulumi-language-yaml", "v1.36.0"),
    "opa": ("github.com/open-policy-agent/opa", "v1.21.1"),
    "conftest": ("github.com/open-policy-agent/conftest", "v0.71.1"),
    "actionlint": ("github.com/rhysd/actionlint/cmd/actionlint", "v1.7.12"),
}
PULUMI_VERSION_SYMBOL = "github.com/pulumi/pulumi/sdk/v3/go/common/version.Version"
TYPESCRIPT_EXAMPLE = HERE.parent / "examples" / "pulumi" / "typescript"


def home(name: str) -> Path:
    return user_cache_path("zoho-access-tools") / f"{name}-{GO_TOOLS[name][1]}"


def cached(name: str) -> str | None:
    return shutil.which(name, path=home(name) / "bin") if name in GO_TOOLS else None


def build(name: str) -> None:
    package, version = GO_TOOLS[name]
    print(f"{name}: building {version} with Go into {home(name)} (once; it takes minutes)", flush=True)
    flags = ["-ldflags", f"-X {PULUMI_VERSION_SYMBOL}={version}"] if name == "pulumi" else []
    # A trailing slash lets Go add .exe where it is needed.
    command = ["go", "build", *flags, "-o", f"{home(name) / 'bin'}/", package]
    built = subprocess.run(command, cwd=HERE / name, stderr=subprocess.PIPE, text=True)
    if built.returncode:
        raise RuntimeError("\n".join(line for line in built.stderr.splitlines() if "go: downloading" not in line))


def install_pulumi() -> None:
    from pulumi.automation import PulumiCommand
    from semver import VersionInfo

    version = GO_TOOLS["pulumi"][1]
    print(f"pulumi: no Go here, so Pulumi's own installer fetches {version} into {home('pulumi')}", flush=True)
    PulumiCommand.install(root=str(home("pulumi")), version=VersionInfo.parse(version.removeprefix("v")))


def node_modules() -> Path:
    """Where the TypeScript example's packages are, once installed."""
    lock = hashlib.sha256((TYPESCRIPT_EXAMPLE / "package-lock.json").read_bytes()).hexdigest()[:12]
    return user_cache_path("zoho-access-tools") / f"npm-{lock}" / "node_modules"


def install_node_modules() -> None:
    folder = node_modules().parent
    if not (node_modules() / ".package-lock.json").exists():  # npm writes that last
        print(f"node_modules: installing the TypeScript example's packages into {folder}", flush=True)
        shutil.copytree(TYPESCRIPT_EXAMPLE, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("node_modules"))
        options = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]
        subprocess.run([shutil.which("npm") or "npm", "ci", *options], cwd=folder, check=True)


def provide(name: str) -> None:
    if name == "node_modules":
        install_node_modules()
    elif found := shutil.which(name) or cached(name):
        print(f"{name}: using {found}")
    elif shutil.which("go"):
        build(name)
    elif name == "pulumi":
        install_pulumi()
    else:
        print(f"{name}: not found, and no Go to build it; its tests will be skipped")


def main(names: list[str]) -> None:
    for name in names or [*GO_TOOLS, "node_modules"]:
        try:
            provide(name)
        except Exception as error:
            print(f"{name}: could not be set up ({error}); its tests will be skipped, or fail in CI", file=sys.stderr)
    if not names and not any(map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))):
        print("chromium: not found; install it with your package manager to run the HTML report's tests")


if __name__ == "__main__":
    main(sys.argv[1:])
