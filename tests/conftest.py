import base64
import os
import types

import meshio
import pytest

pytest.register_assert_rewrite("support")
from support import needs_mpi  # noqa: E402, since its assertions are rewritten

# Other tests share the cores, so a thread that waits must give way.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")


def decode_to_padding(text):
    """meshio counts on base64 ending at its first padding, which the Python of Debian 13 reads past."""
    if isinstance(text, str) and "=" in text:
        text = text[:text.index("=") // 4 * 4 + 4]
    return base64.b64decode(text)


meshio.vtu._vtu.base64 = types.SimpleNamespace(b64encode=base64.b64encode, b64decode=decode_to_padding)


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the slow suite")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--slow"):
        items[:] = [item for item in items if "slow" not in item.keywords]
    # A rank that waits gives up its core. Beside a serial test, which never does, it takes ten times as long.
    items.sort(key=lambda item: needs_mpi.mark in item.iter_markers())
