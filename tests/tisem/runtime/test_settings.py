import pytest

from tisem.jobs.connection import Address
from tisem.runtime.errors import SettingsError
from tisem.runtime.settings import Settings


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


def test_the_port_that_kubernetes_sets_for_a_service_is_ignored():
    assert Settings.from_environment({"TISEM_PORT": "tcp://127.0.0.1:80"}).port == 8000


@pytest.mark.parametrize(
    ("name", "text", "named"),
    [
        ("TISEM_CALLBACK_URLS", "https://centre.example/", "TISEM_WEBHOOK_SECRET"),
        ("TISEM_CALLBACK_URLS", "centre.example", "TISEM_CALLBACK_URLS"),
        ("TISEM_WEBHOOK_SECRET", "whsec_not base64", "TISEM_WEBHOOK_SECRET"),
        ("TISEM_URL_PREFIX", "//centre.example", "TISEM_URL_PREFIX"),
        ("TISEM_URGENT_SLOTS", "-1", "TISEM_URGENT_SLOTS"),
    ],
)
def test_a_setting_that_cannot_work_is_named(name, text, named):
    with pytest.raises(SettingsError, match=named):
        Settings.from_environment({name: text})
