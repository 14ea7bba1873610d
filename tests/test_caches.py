from fastboil.caches import BoundedCache


def test_a_bounded_cache_makes_each_thing_once_and_forgets_the_oldest():
    cache, made = BoundedCache(2), []
    for key in "abaca":
        assert cache.get_or_make(key, lambda key=key: made.append(key) or key.upper()) == key.upper()
    assert made == ["a", "b", "c", "a"]
    assert cache.values() == ["C", "A"]
