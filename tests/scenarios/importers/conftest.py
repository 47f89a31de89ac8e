import pytest

from scenarios.importers.opening import open_source


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes, and open the file."""

    def save(content, encoding="utf-8"):
        path = tmp_path / "input.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return open_source(path)

    return save
