from gpu_pfsp.errors import quote


def test_quoted_values_are_short_and_harmless():
    assert quote("a\x1b[2J\n") == r"'a\x1b[2J\n'"
    assert len(quote("x" * 999)) < 50
    assert len(quote(10**9999)) < 50
