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
    """The message, after the file's name, with which the content is refused."""

    def refuse(content, **options):
        with pytest.raises(InputError) as caught:
            opened(content, **options)
        name, _, message = str(caught.value).partition(": ")
        assert name == str(tmp_path / "data")
        assert message.isprintable()
        return message

    return refuse
