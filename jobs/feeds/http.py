"""The one way that Tilthouse downloads: with a deadline, a size limit, backoff, and a look at the body."""

import json
import random
import re
import ssl
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from functools import cache
from importlib.metadata import version
from typing import NamedTuple, cast

import httpx
import tenacity

from jobs.feedback import log
from jobs.feeds.limits import Limiter
from jobs.readers.files.json_document import SMALL_JSON_BYTES
from jobs.secrets import Secrets
from tiltcore.periods import DAY_S, HOUR_S
from warehouse import stopping
from warehouse.errors import TilthouseError
from warehouse.settings.service import Http
from warehouse.text import NotTextError, decode

_MAX_REDIRECTS = 5
_MAX_QUOTED_CHARACTERS = 300
# Open-Meteo has sent its status by the time that it fails, so it ends the body with this, after any rows.
_STREAM_ERROR = re.compile(rb"Unexpected error while streaming data[^\n]{0,200}")


class UnavailableError(TilthouseError):
    """A failure that may pass, so that the request is worth repeating."""

    def __init__(self, cause: str, retry_after_s: float = 0) -> None:
        super().__init__(cause)
        self.retry_after_s = retry_after_s


class RefusedError(TilthouseError):
    """The server will not answer this request, however often it is made."""

    def __init__(self, cause: str, status: int) -> None:
        super().__init__(cause)
        self.status = status


@dataclass(frozen=True)
class Request:
    url: str
    is_a_providers: bool = False
    """Then a whole table ends with a line break."""
    calls: int = 1
    """What it counts as against a rate limit."""
    headers: dict[str, str] = field(default_factory=dict)
    check_lines: Callable[[bytes], None] | None = None
    """Is given the whole lines of a reply as they come, and ends the download by raising."""


class _Reply(NamedTuple):
    status: int
    headers: httpx.Headers
    body: bytes


@dataclass(frozen=True)
class Client:
    """Its errors never show an address, and what they quote of a reply has the secrets taken out."""

    name: str
    settings: Http
    limiter: Limiter
    secrets: Secrets

    def get(self, request: Request) -> bytes:
        """The body of a whole reply. A failure that may pass is retried, and raises `UnavailableError` at last."""
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception(self._is_worth_retrying),
            stop=tenacity.stop_after_attempt(self.settings.attempts),
            wait=self._wait_s,
            before_sleep=self._log_retry,
            sleep=stopping.sleep,
            reraise=True,
        )
        return retrying(self._attempt, request)

    def _attempt(self, request: Request) -> bytes:
        self.limiter.take(request.calls)
        return self._checked(self._in_time(request), request)

    def _is_worth_retrying(self, error: BaseException) -> bool:
        return isinstance(error, UnavailableError) and error.retry_after_s <= self.settings.longest_wait_s

    def _wait_s(self, state: tenacity.RetryCallState) -> float:
        """Exponential backoff with jitter, but no less than the server asks for."""
        first_s = self.settings.first_wait_s * random.uniform(1, 1.25)
        backoff = tenacity.wait_exponential(first_s, self.settings.longest_wait_s)
        return max(backoff(state), _error_of(state).retry_after_s)

    def _log_retry(self, state: tenacity.RetryCallState) -> None:
        log.warning("%s: %s Trying again in %.0f s.", self.name, _error_of(state), state.upcoming_sleep)

    def _in_time(self, request: Request) -> _Reply:
        """In a thread, as a socket's timeout starts again with every byte and hears no request to stop."""
        outcome: Future[_Reply] = Future()
        is_abandoned, deadline = threading.Event(), time.monotonic() + self.settings.timeout_s

        def download() -> None:
            try:
                outcome.set_result(self._download(request, is_abandoned))
            except Exception as error:
                outcome.set_exception(error)

        threading.Thread(target=download, daemon=True).start()
        try:
            while not wait([outcome], 0.05).done:
                stopping.check()
                if time.monotonic() > deadline:
                    raise httpx.TimeoutException("")
            return outcome.result()
        except httpx.TimeoutException:
            raise UnavailableError(f"There was no whole reply within {self.settings.timeout_s:g} s.") from None
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.LocalProtocolError, UnicodeError):
            raise TilthouseError("Its address or one of its headers is not valid.") from None
        except httpx.HTTPError as error:
            raise UnavailableError(f"The download failed ({self.secrets.hide(str(error))}).") from None
        finally:
            is_abandoned.set()

    def _download(self, request: Request, is_abandoned: threading.Event) -> _Reply:
        url, headers = httpx.URL(request.url), request.headers
        agent = {"User-Agent": f"tilthouse/{version('tilthouse')}"}
        with httpx.Client(timeout=self.settings.timeout_s, headers=agent, verify=_trusted()) as client:
            for _ in range(_MAX_REDIRECTS + 1):
                with client.stream("GET", url, headers=headers) as response:
                    if response.next_request is None:
                        body = self._body(response, request, is_abandoned)
                        return _Reply(response.status_code, response.headers, body)
                    moved = response.next_request.url
                # Headers may hold a key, which is for that server alone.
                url, headers = moved, headers if (moved.scheme, moved.netloc) == (url.scheme, url.netloc) else {}
        raise TilthouseError(f"It redirects more than {_MAX_REDIRECTS} times.")

    def _body(self, response: httpx.Response, request: Request, is_abandoned: threading.Event) -> bytes:
        body, stated = bytearray(), response.headers.get("content-length", "")
        checked = 0
        for piece in response.iter_bytes():
            body += piece
            if request.check_lines and b"\n" in piece:
                start, checked = checked, body.rfind(b"\n") + 1
                request.check_lines(bytes(body[start:checked]))
            if max(len(body), int(stated) if stated.isdigit() else 0) > self.settings.limit_mb * 1e6:
                raise TilthouseError(f"The reply is over the limit of {self.settings.limit_mb:g} MB (http.limit_mb).")
            if is_abandoned.is_set():
                break
        return bytes(body)

    def _checked(self, reply: _Reply, request: Request) -> bytes:
        if reply.status != 200:
            said = self._error_text(reply.body)
            cause = f"The server answered {reply.status}" + (f": {said.rstrip('.')}." if said else ".")
            if reply.status in (408, 429) or reply.status >= 500:
                retry_after_s = _retry_after_s(reply.headers.get("retry-after", "")) or _wait_in_words_s(said)
                if retry_after_s:
                    self.limiter.hold_off(retry_after_s)
                raise UnavailableError(cause, retry_after_s)
            raise RefusedError(cause, reply.status)
        if broken := _STREAM_ERROR.search(reply.body[-2000:]):
            raise UnavailableError(f"The reply broke off: {self._error_text(broken[0])}.")
        opening = reply.body[:500].lstrip(b"\xef\xbb\xbf \t\r\n").lower()
        if not opening:
            raise UnavailableError("The reply is empty.")
        if opening.startswith((b"<!doctype", b"<html", b"<?xml", b"<head", b"<body")):
            raise UnavailableError(f"The reply is a web page, not data: {self._error_text(reply.body)}")
        if opening.startswith(b"{"):
            if not _is_whole_json(reply.body):
                raise UnavailableError("The reply is cut off.")
        elif not reply.body.endswith(b"\n") and b"\0" not in opening:
            if not {"content-length", "transfer-encoding"} & set(reply.headers):
                raise UnavailableError("The reply is cut off.")
            if request.is_a_providers:  # its last number could lack digits
                return reply.body[: reply.body.rfind(b"\n") + 1] or reply.body
        return reply.body

    def _error_text(self, body: bytes) -> str:
        """An error's own words, from JSON, XML, HTML or text."""
        try:
            text = self.secrets.hide(decode(body)[:20_000])
        except NotTextError:
            return ""
        try:
            document = json.loads(text)
            text = str(
                next(document[key] for key in ("message", "reason", "messages", "errors", "error") if document.get(key))
            )
        except (ValueError, AttributeError, StopIteration, RecursionError):
            text = re.sub(r"(?s)<(style|script).*?</\1>|<[^>]*>", " ", text)
        return " ".join(self.secrets.hide(text).split())[:_MAX_QUOTED_CHARACTERS]


def _is_whole_json(body: bytes) -> bool:
    if len(body) > SMALL_JSON_BYTES:  # parsing could take gigabytes, so it is left to the reader, which has limits
        return body.count(b"{") <= body.count(b"}") and body.rstrip().endswith(b"}")
    try:
        json.loads(body)
    except (ValueError, RecursionError):
        return False
    return True


@cache
def _trusted() -> ssl.SSLContext:
    """Loading the certificates takes longer than most requests."""
    return httpx.create_ssl_context()


def _error_of(state: tenacity.RetryCallState) -> UnavailableError:
    assert state.outcome
    return cast(UnavailableError, state.outcome.exception())


def _wait_in_words_s(said: str) -> float:
    """Open-Meteo sends no Retry-After. Its counts start again within a minute of each hour, and of each UTC day."""
    if "try again in one minute" in said:
        return 60
    for words, period_s in (("try again in the next hour", HOUR_S), ("try again tomorrow", DAY_S)):
        if words in said:
            return period_s - time.time() % period_s + 60
    return 0


def _retry_after_s(text: str) -> float:
    try:
        return max(float(text) if text.isdigit() else parsedate_to_datetime(text).timestamp() - time.time(), 0)
    except (ValueError, OverflowError):
        return 0
