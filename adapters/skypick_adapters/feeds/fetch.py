"""One polite HTTP request at a time. Nothing that it raises holds a secret of the URL."""

import contextlib
import ipaddress
import os
import re
import zlib
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from urllib.parse import quote_plus, unquote, unquote_plus, urlsplit

import aiohttp

from skypick import __version__
from skypick.validation import printable
from skypick_adapters.formats.table.listings import stated_error

TIMEOUT_S = 30.0
MOST_BYTES = 4 * 2**20
_LONGEST_RETRY_AFTER_S = 86_400
_SHORTEST_SECRET = 4
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


class FetchError(Exception):
    def __init__(self, cause: str, *, reached: bool = True, retry_after_s: float = 0) -> None:
        super().__init__(cause)
        self.reached, self.retry_after_s = reached, retry_after_s


class Address:
    """A feed's URL. A key may be in its login, its path or its query, so only `shown` is fit for a log."""

    def __init__(self, url: str) -> None:
        """Raises ValueError."""
        try:
            parts = urlsplit(url)
            if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
                raise ValueError
            parts.hostname.encode("idna")
        except ValueError:
            raise ValueError("must be a URL that begins with http:// or https:// and a host") from None
        self.url, self._host = url, parts.hostname
        self.shown = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
        values = [pair.partition("=")[2] or pair for pair in parts.query.split("&")]
        pieces = [parts.username or "", parts.password or "", *parts.path.split("/"), *values]
        forms = {form for piece in pieces for form in (piece, unquote(piece), unquote_plus(piece))}
        self._secrets = sorted((f for f in forms if len(f) >= _SHORTEST_SECRET), key=len, reverse=True)

    @property
    def is_local(self) -> bool:
        try:
            return self._host == "localhost" or ipaddress.ip_address(self._host).is_loopback
        except ValueError:
            return False

    def at(self, now: datetime, span_s: float) -> str:
        """With `{from}` and `{to}` filled in, as GIRO writes its dates."""
        times = {"from": now - timedelta(seconds=min(span_s, 86_400)), "to": now}
        return re.sub(r"\{(from|to)\}", lambda m: quote_plus(f"{times[m[1]]:%Y/%m/%d %H:%M:%S}"), self.url)

    def masked(self, text: str) -> str:
        """For text that quotes the server, which may quote the request."""
        for secret in self._secrets:
            text = re.sub(re.escape(secret), "…", text, flags=re.IGNORECASE)
        return text


def _retry_after_s(header: str) -> float:
    try:
        if header.strip().isdecimal():
            return min(float(header), _LONGEST_RETRY_AFTER_S)
        time = parsedate_to_datetime(header)
        wait = time.replace(tzinfo=time.tzinfo or UTC) - datetime.now(UTC)
    except (ValueError, OverflowError):
        return 0
    return min(max(wait.total_seconds(), 0), _LONGEST_RETRY_AFTER_S)


def _within_cap(size: int) -> None:
    if size > MOST_BYTES:
        raise FetchError(f"an answer may take at most {MOST_BYTES >> 20} MiB; ask the feed for less")


def _unpacked(body: bytes, encoding: str) -> bytes:
    """Done here because aiohttp would unpack without a limit."""
    if encoding in ("", "identity"):
        return body
    unpacker = zlib.decompressobj(zlib.MAX_WBITS | 32)
    try:
        data = unpacker.decompress(body, MOST_BYTES + 1)
    except zlib.error:
        raise FetchError("the answer is compressed, but not as valid gzip") from None
    _within_cap(len(data))
    if not unpacker.eof:
        raise FetchError("the answer is cut off")
    return data


async def _body(response: aiohttp.ClientResponse) -> bytes:
    _within_cap(response.content_length or 0)
    body = bytearray()
    async for piece in response.content.iter_any():
        body += piece
        _within_cap(len(body))
    return _unpacked(bytes(body), response.headers.get("Content-Encoding", "").strip().lower())


async def _stated_reason(response: aiohttp.ClientResponse) -> str:
    """GIRO's line that says what was wrong with a request, after a colon; else nothing."""
    with contextlib.suppress(FetchError, aiohttp.ClientError, OSError):
        if reason := stated_error((await _body(response))[: 2**15].decode("latin-1")):
            return f": {reason}"
    return ""


def _failure(error: Exception) -> FetchError:
    """aiohttp's own messages quote the URL."""
    if isinstance(error, TimeoutError):
        return FetchError(f"no whole answer within {TIMEOUT_S:g} s")
    if isinstance(error, aiohttp.ClientSSLError):
        return FetchError(f"TLS failed: {error.os_error}")
    if isinstance(error, aiohttp.ClientConnectorError):
        cause = os.strerror(error.errno) if (error.errno or 0) > 0 and error.errno else error.strerror
        return FetchError(f"cannot connect: {cause}", reached=False)
    if isinstance(error, aiohttp.ClientPayloadError | aiohttp.ServerDisconnectedError):
        return FetchError("the answer is cut off")
    return FetchError(f"the request failed: {type(error).__name__}")


class Fetcher:
    def __init__(self, address: Address) -> None:
        self._address = address
        self._conditions: dict[str, str] = {}
        self._conditions_url = ""

    def forget(self) -> None:
        """Ask for the whole feed next time: the last answer was of no use."""
        self._conditions = {}

    async def fetch(self, url: str) -> bytes | None:
        """None if nothing has changed since the last answer. Raises FetchError."""
        headers = {"User-Agent": f"skypick/{__version__}", "Accept-Encoding": "gzip"}
        conditions = self._conditions if url == self._conditions_url else {}
        try:
            async with (
                aiohttp.ClientSession(
                    timeout=aiohttp.ClientTimeout(total=TIMEOUT_S),
                    auto_decompress=False,
                    trust_env=not self._address.is_local,
                ) as session,
                session.get(url, headers=headers | conditions, max_redirects=5) as response,
            ):
                if response.status == 304 and conditions:
                    return None
                if response.status != 200:
                    wait_s = _retry_after_s(response.headers.get("Retry-After", ""))
                    reason = printable(self._address.masked(await _stated_reason(response)))
                    raise FetchError(
                        f"the server answered HTTP {response.status}{reason}", retry_after_s=wait_s
                    )
                body = await _body(response)
        except (aiohttp.ClientError, OSError, ValueError) as error:
            raise _failure(error) from None
        given = response.headers
        self._conditions = {ask: given[name] for name, ask in _CONDITIONS.items() if name in given}
        self._conditions_url = url
        return body
