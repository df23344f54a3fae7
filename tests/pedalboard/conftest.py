"""Finds the VST3: the bundle that BASILAR_VST3 names, or the library that `cargo test` built."""

import os
import platform
import shutil
from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def settings_folder(tmp_path_factory):
    """Keeps the plugin away from the user's presets and default, and from their instances."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BASILAR_SETTINGS", str(tmp_path_factory.mktemp("settings")))
        patch.setenv("BASILAR_LINKS", str(tmp_path_factory.mktemp("links")))
        yield


@pytest.fixture(scope="session")
def bundle(tmp_path_factory):
    if named := os.environ.get("BASILAR_VST3"):
        return named
    target = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[2] / "target"))
    library = target / "debug" / "deps" / "libbasilar.so"
    assert library.exists(), "run `cargo build` first, or set BASILAR_VST3 to a bundle"
    bundle = tmp_path_factory.mktemp("plugin") / "Basilar.vst3"
    folder = bundle / "Contents" / f"{platform.machine()}-linux"
    folder.mkdir(parents=True)
    shutil.copy(library, folder / "Basilar.so")
    return str(bundle)
