import pytest

from fxmm_core.dealer.market.library.store import MarketLibrary


@pytest.fixture
def library(tmp_path, monkeypatch):
    """An empty library, which is the one that commands find."""
    monkeypatch.setenv("FXMM_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.chdir(tmp_path)
    return MarketLibrary()
