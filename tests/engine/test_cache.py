from pathlib import Path

import xlplan
from xlplan.engine import cache, warmup
from xlplan.engine.period.search.anneal import anneal


def test_compiled_code_is_kept_outside_the_install():
    warmup.warm_up()
    assert warmup.is_compiled()
    assert Path(anneal.stats.cache_path).is_relative_to(cache.cache_folder())
    assert not list(Path(xlplan.__file__).parent.rglob("*.nbi"))


def test_a_folder_that_cannot_be_written_is_passed_over(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr(cache, "user_cache_path", lambda name: tmp_path / "user")
    assert cache.cache_folder.__wrapped__().parent == tmp_path / "user"


def test_the_compile_is_announced_once(tmp_path, monkeypatch):
    monkeypatch.setattr(warmup, "cache_folder", lambda: tmp_path)
    notes = []
    for _ in range(2):
        warmup._load.cache_clear()
        warmup.warm_up(notes.append)
    assert notes == [warmup.NOTICE]
