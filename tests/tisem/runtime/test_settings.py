import pytest

from tisem.jobs.connection import Address
from tisem.runtime.settings import Settings, SettingsError


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("LEASE_S", "soon"),
        ("LEASE_S", "nan"),
        ("QUEUE_LIMIT", "0"),
        ("API_KEYS", " , "),
        ("ALLOW_ANONYMOUS", "maybe"),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(SettingsError, match=f"TISEM_{name}"):
        Settings.from_environment({f"TISEM_{name}": value})


@pytest.mark.parametrize(
    "url", ["localhost:6379", "redis://:top/secret@host", "redis://:secret@a,b"]
)
def test_a_bad_redis_url_is_refused_without_being_repeated(url):
    with pytest.raises(SettingsError) as refusal:
        Address.of(Settings(redis_url=url))
    assert "secret" not in str(refusal.value)
