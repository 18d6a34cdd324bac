"""Which files the machine code is taken to depend on."""

import sys

import pytest
from numba.core.caching import NullCache
from numba.extending import is_jitted

from cpsched.kernels.loading.kernels import jitted
from cpsched.kernels.loading.sources import SOURCES, Sources

OTHERS = {"middle": "from pack.deep.leaf import X", "deep/leaf": "X = 1", "deep/__init__": ""}


def package(tmp_path, files):
    for name, text in files.items():
        path = tmp_path / "pack" / f"{name}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return Sources(tmp_path / "pack", "pack.root")


@pytest.mark.parametrize(
    ("text", "matters"),
    [
        ("from pack.middle import X\ndef kernel(): return X", True),
        ("from .middle import X as Y\ndef kernel(): return Y", True),
        ("from . import middle\ndef kernel(): return middle.X", True),
        ("import pack.middle\ndef kernel(): return pack.middle.X", True),
        ("from pack.middle import *\ndef kernel(): return X", True),
        ("def kernel():\n from pack.middle import X", True),
        ("try: from pack.middle import X\nexcept ImportError: X = 0", True),
        ("from pack.middle import X\ndef f(): return X\ndef kernel(): return f()", True),
        ("from pack.middle import X\ndef f(): return X\nY = f()", True),
        ("from pack.middle import X\n@overload(len)\ndef f(): return X", True),
        ("import pack.deep.leaf", True),
        ("from pack.middle import X\ndef driver(): return X\ndef kernel(): return 0", False),
    ],
)
def test_imports_are_followed(tmp_path, text, matters):
    files = {"root": "def jitted():\n from pack.code import kernel", "code": text, **OTHERS}
    before = package(tmp_path, files)
    after = package(tmp_path, {"deep/leaf": "X = 2"})
    assert (before.digest() != after.digest()) == matters


def test_a_file_that_goes_away_has_changed(tmp_path):
    sources = package(tmp_path, {"root": "import pack.middle", **OTHERS})
    sources.confirm()
    (tmp_path / "pack" / "middle.py").unlink()
    with pytest.raises(RuntimeError, match="has changed"):
        sources.confirm()


def test_all_that_the_real_kernels_refer_to_is_covered():
    """By another way than the imports: through the objects themselves."""
    waiting, modules, seen = list(jitted()), set(), set()
    while waiting:
        each = waiting.pop()
        modules.add(getattr(each, "__module__", None) or "")
        if is_jitted(each) and each not in seen:
            seen.add(each)
            assert isinstance(each._cache, NullCache)  # a cache of its own would have no key
            known = vars(sys.modules[each.__module__])
            waiting += [known[name] for name in each.py_func.__code__.co_names if name in known]
    ours = {module for module in modules if module.startswith("cpsched.")}
    assert len(ours) > 4 and ours <= set(SOURCES.reached())
