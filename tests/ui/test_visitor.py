"""Visitors of a shared server."""

import pytest

from dagprobit import InputError, runs
from dagprobit.files import replacing
from dagprobit.ui import visitor
from dagprobit.ui.text import escape
from tests.small_runs import known_data


@pytest.fixture
def shared(visit, monkeypatch):
    monkeypatch.setattr(visitor, "is_shared", lambda: True)
    monkeypatch.setattr(visitor.st, "set_option", lambda *_: None)  # it would outlast the test
    return visit


def test_a_kept_key_brings_runs_back_and_loses_none(shared):
    page = shared("My runs")
    earlier, present = "a" * 32, page.session_state["visitor"][0]
    for name, token in [("earlier", earlier), ("present", present), ("foreign", "b" * 32)]:
        runs.create(*known_data(), name, owner=visitor._digest(token))

    def enter(key):
        next(box for box in page.run().text_input if "key" in box.label).set_value(key)
        next(button for button in page.button if button.label == "Get my runs back").click().run()
        return {name for name in ("earlier", "present", "foreign") if any(name in m.value for m in page.markdown)}

    assert enter("c" * 32) == {"present"} and "No run" in page.error[0].value
    assert enter(f" {earlier} ") == {"earlier", "present"}
    assert page.code[0].value == f"{earlier}.{present}"


def test_messages_keep_the_servers_paths_from_visitors(home, monkeypatch):
    with pytest.raises(InputError) as refusal, replacing(home / "runs" / "gone" / "status.json"):
        pass
    monkeypatch.setattr(visitor, "is_shared", lambda: True)
    assert escape(refusal.value).replace("\\", "").startswith("…/status.json cannot be written")
    assert visitor.discreet("bam/a1.bam and CD4/CD8") == "bam/a1.bam and CD4/CD8"
    monkeypatch.setattr(visitor, "is_shared", lambda: False)
    assert str(home) in visitor.discreet(str(refusal.value))
