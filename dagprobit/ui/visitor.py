"""Who is looking, and which runs are theirs."""

import hashlib
import ipaddress
import os
import re
import secrets
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st

from dagprobit import runs
from dagprobit.errors import InputError
from dagprobit.runs.folders import data_folder

COOKIE = "dagprobit_visitor"
COOKIE_SECONDS = 400 * 24 * 3600  # the longest that browsers allow
MOST_TOKENS = 20
PROXY_HEADERS = {"forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip"}


def serves_a_network(address: str | None, headers: Mapping[str, str]) -> bool:
    """Whether others can reach the server: at its own address, or through a proxy in front of it."""
    headers = {name.lower(): value for name, value in headers.items()}
    return (
        os.environ.get("DAGPROBIT_SHARED", "").lower() not in ("", "0", "false", "no")
        or not _is_loopback(address)
        or not _is_loopback(urlsplit(f"//{headers.get('host', 'localhost')}").hostname)
        or not PROXY_HEADERS.isdisjoint(headers)
    )


def _is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def is_shared() -> bool:
    return serves_a_network(st.get_option("server.address"), st.context.headers)


def discreet(text: str) -> str:
    """For a visitor, with the server's own paths cut down to the file's name."""
    if not re.search(r"[/\\]", text) or not is_shared():
        return text
    folders = [data_folder(), Path(__file__).parents[2], Path(sys.prefix), Path(sys.base_prefix)]
    with suppress(OSError, RuntimeError):  # when there is no such folder
        folders += [Path.home(), Path(tempfile.gettempdir())]
    roots = sorted((str(folder) for folder in folders if folder.name), key=len, reverse=True)
    spellings = (re.escape(root).replace(r"\\", r"\\+") for root in roots)  # Python's messages double backslashes
    return re.sub(rf"(?<![\w/])(?:{'|'.join(spellings)})(?![\w-])(?:[/\\]+[^\s'\"/\\]+(?=[/\\]))*", "…", text)


def _tokens_in(key: str) -> list[str]:
    tokens = key.strip().split(".")
    return tokens if all(map(runs.store.ID.fullmatch, tokens)) else []


def _tokens() -> list[str]:
    """New runs go by the first. The others are from before the visitor entered an earlier key."""
    if "visitor" not in st.session_state:
        st.session_state["visitor"] = _tokens_in(str(st.context.cookies.get(COOKIE, ""))) or [secrets.token_hex(16)]
    return st.session_state["visitor"]


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def key() -> str:
    """What the cookie holds. Safari drops a cookie set by a script after 7 days without a visit, so visitors see it."""
    return ".".join(_tokens())


def enter_key(earlier: str) -> None:
    """Take back the runs of an earlier key, and keep those made since."""
    owners, tokens = {record.owner for _, record in runs.every_run()}, _tokens_in(earlier)
    if owners.isdisjoint(map(_digest, tokens)):
        raise InputError("No run on this server belongs to this key. Check that all of it was pasted.")
    in_use = [token for token in _tokens() if _digest(token) in owners]
    st.session_state["visitor"] = list(dict.fromkeys(tokens + in_use))[:MOST_TOKENS]


def remember() -> None:
    """Streamlit reads cookies but cannot set one, so the page does."""
    if is_shared():
        st.set_option("client.showErrorDetails", "type")  # a traceback shows the server's paths; its log has it
        cookie = f"{COOKIE}={key()}; max-age={COOKIE_SECONDS}; path=/; samesite=lax"
        st.html(f"<script>document.cookie = '{cookie}'</script>", unsafe_allow_javascript=True)


def owner() -> str:
    """What a run records of its starter. It is a digest, so a copy of the run's folder gives no one's cookie away."""
    return _digest(_tokens()[0]) if is_shared() else ""


def owns(record: runs.Record) -> bool:
    return not is_shared() or record.owner in map(_digest, _tokens())


def visible_runs() -> list[tuple[runs.StoredRun, runs.Record]]:
    """Their own, and those whose links they have opened in this session."""
    opened = st.session_state.get("opened_runs", set())
    return [(run, record) for run, record in runs.every_run() if run.id in opened or owns(record)]
