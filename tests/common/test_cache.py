import random
from concurrent.futures import ThreadPoolExecutor

from grader.common import cache
from grader.common.cache import recall, remember

VALUES = {f"key {number}": (number, "text" * number) for number in range(60)}


def test_a_value_comes_back_by_its_kind_and_key(empty_cache):
    remember("kind", {"Баков Илья": [1.5]})
    assert recall("kind", ["Баков Илья", "other"]) == {"Баков Илья": [1.5]}
    assert recall("another kind", ["Баков Илья"]) == {}
    assert "Баков".encode() not in empty_cache.read_bytes()


def test_another_release_finds_nothing(empty_cache, monkeypatch):
    remember("kind", VALUES)
    monkeypatch.setattr(cache, "_versions", lambda: b"another release")
    assert recall("kind", VALUES) == {}


def test_damage_loses_entries_but_never_changes_one(empty_cache):
    chance = random.Random(1)
    remember("kind", VALUES)
    whole = empty_cache.read_bytes()
    for _ in range(150):
        damaged = bytearray(whole[: chance.choice([len(whole), chance.randrange(1, len(whole))])])
        for _ in range(chance.choice([1, 30])):
            damaged[chance.randrange(len(damaged))] = chance.randrange(256)
        empty_cache.write_bytes(damaged)
        assert recall("kind", VALUES).items() <= VALUES.items()
        remember("kind", VALUES)


def test_a_file_that_is_no_database_is_started_anew(empty_cache):
    empty_cache.parent.mkdir()
    empty_cache.write_bytes(b"rubbish" * 1000)
    assert recall("kind", VALUES) == {}
    remember("kind", VALUES)
    assert recall("kind", VALUES) == VALUES


def test_a_folder_that_cannot_be_made_is_no_fault(empty_cache):
    empty_cache.parent.touch()
    remember("kind", VALUES)
    assert recall("kind", VALUES) == {}


def test_the_oldest_entries_make_room(empty_cache, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 200_000)
    keys = [str(number) for number in range(100)]
    for key in keys:
        remember("kind", {key: bytes(10_000)})
        assert empty_cache.stat().st_size <= 200_000
    kept = list(recall("kind", keys))
    assert len(kept) > 5 and kept == keys[-len(kept) :]


def test_runs_at_once_lose_nothing(empty_cache):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda key: remember("kind", {key: VALUES[key]}), VALUES))
    assert recall("kind", VALUES) == VALUES
