import pytest

from gpu_pfsp import InputError
from gpu_pfsp.formats import load


@pytest.fixture
def opened(tmp_path):
    """Load text or bytes from a file whose name says nothing about its layout."""

    def open_content(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(path, **options)

    return open_content


@pytest.fixture
def refusal(opened, tmp_path):
    """The lines, each after the file's name, with which the content is refused."""

    def refuse(content, **options):
        with pytest.raises(InputError) as caught:
            opened(content, **options)
        lines = [line.partition(": ") for line in str(caught.value).split("\n")]
        assert {name for name, _, _ in lines} == {str(tmp_path / "data")}
        assert all(message.isprintable() for _, _, message in lines)
        return "\n".join(message for _, _, message in lines)

    return refuse
