import pytest

from instances import load


@pytest.fixture
def read(tmp_path):
    """Load text or bytes as if from a file named `sample`, with no extension to go by."""

    def read(content, instance=None, **options):
        path = tmp_path / "sample"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(path, instance, **options)

    return read
