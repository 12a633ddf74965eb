"""Who is asking. With keys, a key owns its jobs. Without, only this origin's pages may ask."""

import hashlib
import hmac
import ipaddress
from urllib.parse import urlsplit

from flask import g, request

from tisem.runtime.settings import Settings
from tisem.service.backend import backend
from tisem.service.problems import RefusalError

ANYONE = "anyone"


def identify() -> None:
    """Sets `g.owner` for a /v1 request, or refuses it."""
    if request.path.startswith("/v1"):
        settings = backend().settings
        g.owner = _key_owner(settings.api_keys) if settings.api_keys else _same_origin(settings)


def _digest(key: bytes) -> str:
    return hashlib.sha256(b"tisem owner:" + key).hexdigest()[:32]


def _key_owner(keys: tuple[str, ...]) -> str:
    scheme, _, offered = request.headers.get("Authorization", "").partition(" ")
    owner = _digest(offered.strip().encode("latin-1", "replace"))
    # Digests have one length, and every key is compared, so the time taken tells nothing.
    matches = [hmac.compare_digest(owner, _digest(key.encode())) for key in keys]
    if scheme.lower() != "bearer" or not any(matches):
        raise RefusalError(401, "Send a valid API key in the header Authorization: Bearer KEY.")
    return owner


def _same_origin(settings: Settings) -> str:
    origin, site = request.headers.get("Origin"), request.headers.get("Sec-Fetch-Site")
    # Browsers state the relation themselves, which stays right behind a proxy. Old ones do not.
    foreign = (
        site not in ("same-origin", "none")
        if site
        else origin and origin.partition("://")[2] != request.host
    )
    following_a_link = (
        request.method == "GET" and request.headers.get("Sec-Fetch-Dest") == "document"
    )
    if foreign and not following_a_link:
        raise RefusalError(
            403, "Without API keys, pages on other origins may not use this service."
        )
    if _could_be_rebound(urlsplit(f"//{request.host}").hostname or "", settings):
        raise RefusalError(403, "Without API keys, this host name must be in TISEM_ALLOWED_HOSTS.")
    return ANYONE


def _could_be_rebound(host: str, settings: Settings) -> bool:
    """Anyone can point a public DNS name at this machine, and so share an origin with it."""
    try:
        ipaddress.ip_address(host)
    except ValueError:
        public = "." in host and not host.endswith(".localhost")
        return public and host not in map(str.lower, settings.allowed_hosts)
    return False
