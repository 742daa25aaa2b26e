import errno

import pytest

from gpu_pfsp import InputError, ResourceError
from gpu_pfsp.files import atomic_write, check_writable, remove_drafts


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space"), ResourceError),
        (MemoryError(), ResourceError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, failure, raised):
    path = tmp_path / "plan.csv"
    path.write_text("old")

    def write_half():
        with atomic_write(path) as stream:
            stream.write(b"half")
            raise failure

    with pytest.raises(raised):
        write_half()
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_only_the_drafts_of_the_named_file_are_removed(tmp_path):
    unfinished = [atomic_write(tmp_path / name) for name in ("one", "one", "two")]
    for write in unfinished:
        write.__enter__()
    remove_drafts(tmp_path / "one")
    assert len(list(tmp_path.iterdir())) == 1
    unfinished[2].__exit__(None, None, None)
    assert list(tmp_path.iterdir()) == [tmp_path / "two"]


def test_a_write_follows_a_link_and_keeps_the_mode(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    with atomic_write(link) as stream:
        stream.write(b"new")
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o600)


@pytest.mark.parametrize(
    ("name", "message"),
    [(".", "not a regular file"), ("no/x", "does not exist"), ("x" * 300, "long")],
)
def test_a_bad_destination_is_refused_beforehand(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_writable(tmp_path / name)


def test_checking_a_destination_leaves_no_trace(tmp_path):
    check_writable(tmp_path / "x")
    assert not list(tmp_path.iterdir())
