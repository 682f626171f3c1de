"""The uploads and choices of the Data page, kept through a refresh.

They stay in the server's memory and never reach its disk. The address carries a draft's id, and on a shared server
only the visitor who made it gets it back.
"""

import secrets
import threading
import time
from dataclasses import dataclass
from typing import Any

import streamlit as st

from dagprobit.ui import visitor

CHOICE = "choice-"  # begins the key of each widget that is kept
KEPT_SECONDS = 4 * 3600
MOST_BYTES = 1 << 30  # of all drafts but the newest
_STATE = ("files", "overrides", "prepared", "started")


@dataclass(frozen=True)
class _Draft:
    state: dict[str, Any]
    size: int
    saved: float


_drafts: dict[tuple[str, str], _Draft] = {}  # by id and owner, the oldest first
_lock = threading.Lock()


def current_id() -> str | None:
    return st.session_state.get("draft")


def save(size: int) -> None:
    """Keep this session's uploads and choices. `size` is about the bytes that they hold."""
    st.query_params["data"] = draft_id = st.session_state.setdefault("draft", secrets.token_hex(8))
    state = {
        key: dict(value) if isinstance(value, dict) else value
        for key, value in st.session_state.to_dict().items()
        if key in _STATE or str(key).startswith(CHOICE)
    }
    with _lock:
        _drafts.pop((draft_id, visitor.owner()), None)
        _forget_old()
        _drafts[draft_id, visitor.owner()] = _Draft(state, size, time.monotonic())


def discard() -> None:
    """Once the uploads are removed, no copy of them stays."""
    if draft_id := st.session_state.pop("draft", None):
        with _lock:
            _drafts.pop((draft_id, visitor.owner()), None)
    st.query_params.pop("data", None)


def restore() -> None:
    """Give a new session the draft in its address. Call it before any widget is drawn."""
    with _lock:
        _forget_old(room=False)
        draft = _drafts.get((st.query_params.get("data", ""), visitor.owner()))
    if draft and "draft" not in st.session_state:
        state = {key: dict(value) if isinstance(value, dict) else value for key, value in draft.state.items()}
        st.session_state.update(state, draft=st.query_params["data"])


def _forget_old(room: bool = True) -> None:
    for key, draft in list(_drafts.items()):
        is_crowded = room and sum(each.size for each in _drafts.values()) > MOST_BYTES
        if is_crowded or time.monotonic() - draft.saved > KEPT_SECONDS:
            del _drafts[key]
