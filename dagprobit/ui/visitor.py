"""Who is looking, and which runs are theirs."""

import hashlib
import ipaddress
import os
import secrets
from collections.abc import Mapping
from urllib.parse import urlsplit

import streamlit as st

from dagprobit import runs

COOKIE = "dagprobit_visitor"
COOKIE_SECONDS = 400 * 24 * 3600  # the longest that browsers allow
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


def _token() -> str:
    if "visitor" not in st.session_state:
        known = str(st.context.cookies.get(COOKIE, ""))
        st.session_state["visitor"] = known if runs.store.ID.fullmatch(known) else secrets.token_hex(16)
    return st.session_state["visitor"]


def remember() -> None:
    """Streamlit reads cookies but cannot set one, so the page does."""
    if is_shared():
        cookie = f"{COOKIE}={_token()}; max-age={COOKIE_SECONDS}; path=/; samesite=lax"
        st.html(f"<script>document.cookie = '{cookie}'</script>", unsafe_allow_javascript=True)


def owner() -> str:
    """What a run records of its starter. It is a digest, so a copy of the run's folder gives no one's cookie away."""
    return hashlib.sha256(_token().encode()).hexdigest() if is_shared() else ""


def owns(record: runs.Record) -> bool:
    return not is_shared() or record.owner == owner()


def visible_runs() -> list[tuple[runs.StoredRun, runs.Record]]:
    """Their own, and those whose links they have opened in this session."""
    opened = st.session_state.get("opened_runs", set())
    return [(run, record) for run, record in runs.every_run() if run.id in opened or owns(record)]
