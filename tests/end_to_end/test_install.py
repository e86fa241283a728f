"""The package works outside the checkout. These tests fetch its dependencies as any install does."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.needs import program

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def built_wheel(folder):
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository of the working tree, which may itself have come without one."""
    repository = folder / "repository"
    git = (program("git"), "--git-dir", repository / ".git", "--work-tree", ROOT)
    run(git[0], "init", repository)
    run(*git, "add", "--all", cwd=ROOT)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    run(*git, *identity, "commit", "--no-verify", "--message", "The working tree", cwd=ROOT)
    return f"git+{repository.as_uri()}"


@pytest.mark.timeout(900)
def test_a_wheel_and_a_git_url_each_run_in_a_new_environment(tmp_path):
    """They share one, as installing the dependencies is most of the cost."""
    environment, cache = tmp_path / "environment", tmp_path / "cache"
    run(sys.executable, "-m", "venv", "--without-pip", environment)
    pip = (sys.executable, "-m", "pip", "--quiet", "--python", environment / "bin" / "python")
    bare = {"PATH": str(environment / "bin"), "HOME": str(tmp_path), "XDG_CACHE_HOME": str(cache)}

    def skypick(*arguments):
        return run(environment / "bin" / "skypick", *arguments, cwd=tmp_path, env=bare)

    for source in (built_wheel, git_url):
        run(*pip, "uninstall", "--yes", "skypick")
        run(*pip, "install", "--no-compile", source(tmp_path))
        ends = ("--tx", "48,5", "--rx", "52,15", "--time", "2026-03-15T12:00:00Z")
        planned = json.loads(skypick("plan", *ends, "--json"))
        assert (planned["status"], planned["basis"]) == ("ok", "climatology")
        assert 5 < planned["path_fof2_mhz"] < 10  # a March noon over Europe, between the sun's extremes
        assert any(cache.glob("skypick/*.npz"))
        assert int(re.search(r"published (\d+) recommendations", skypick("demo", "--duration", "4"))[1]) > 0
        skypick("init")
        assert "ok" in skypick("check")
        (tmp_path / "skypick.toml").unlink()
    shutil.rmtree(environment)
