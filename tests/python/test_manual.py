import importlib.util
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PEERS = ["seemps", "teneva"]


def examples_of(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def peer_of(example):
    return next((peer for peer in PEERS if peer in example), None)


@pytest.mark.parametrize(
    "page",
    ["README.md"]
    + [f"docs/{name}.md" for name in ("python", "everyday", "errors", "black-boxes", "operators", "equations")],
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = [example for example in examples_of(page) if peer_of(example) is None]
    assert examples
    exec("\n".join(examples), {})


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("peer", PEERS)
def test_cores_pass_to_a_peer_and_back(peer):
    if importlib.util.find_spec(peer) is None:
        pytest.skip(f"{peer} is not installed")
    first, *others = examples_of("docs/python.md")
    (own,) = [example for example in others if peer_of(example) == peer]
    exec(first + own, {})
