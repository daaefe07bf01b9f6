import pytest

from chance import cases, setting, source


def test_seed_and_depth(monkeypatch: pytest.MonkeyPatch) -> None:
    def draw(seed: str, depth: str) -> tuple[float, int]:
        monkeypatch.setenv("EXACT_SEED", seed)
        monkeypatch.setenv("EXACT_DEPTH", depth)
        return source().random(), cases(10)

    first, count = draw("", "")
    assert count == 10 and draw("1", "3") == (first, 30) and draw("2", "1")[0] != first


@pytest.mark.parametrize("value", ["0", "-1", "1.5", "deep", "2147483648"])
def test_a_bad_value_ends_the_run(monkeypatch: pytest.MonkeyPatch, value: str) -> None:
    monkeypatch.setenv("EXACT_DEPTH", value)
    with pytest.raises(pytest.exit.Exception, match=f'EXACT_DEPTH is "{value}", but'):
        setting("EXACT_DEPTH")
