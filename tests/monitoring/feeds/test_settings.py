import json
import subprocess
import sys

import pytest

from hqdesk.core.errors import InputError
from hqdesk.formats.options import ReadOptions
from hqdesk.monitoring.feeds.demo import DemoFeed
from hqdesk.monitoring.feeds.factory import checked_feed, make_feed
from hqdesk.monitoring.feeds.settings import (
    FeedSettings,
    FolderSettings,
    OpcUaSettings,
    Tag,
    load_feed_settings,
    save_feed_settings,
    server_url,
)
from hqdesk.monitoring.feeds.tags import BadTag, channels_of
from tests.monitoring.feeds.listening import new_workspace

FORMAT_1 = """{"format": 1, "kind": "opcua",
 "folder": {"path": "drop", "whole_files": true,
  "options": {"stamps": "end", "unit": {"Q": "cfs"}}},
 "opcua": {"url": "opc.tcp://127.0.0.1:4840", "security": "encrypted", "server_certificate": "AA==",
  "user": "op", "tags": [{"node": "ns=2;i=7", "series": "UP.forebay", "unit": "ft"}]}}"""
SETTINGS = FeedSettings(
    "opcua",
    FolderSettings("drop", ReadOptions(stamps="end", unit={"Q": "cfs"}), True),
    OpcUaSettings(
        "opc.tcp://127.0.0.1:4840",
        "encrypted",
        "AA==",
        "op",
        (Tag("ns=2;i=7", "UP.forebay", "ft"),),
    ),
)


@pytest.fixture
def workspace(tmp_path):
    return new_workspace(tmp_path / "river")


def test_settings_come_back(workspace):
    assert make_feed(workspace, load_feed_settings(workspace)) is None
    save_feed_settings(workspace, SETTINGS)
    assert load_feed_settings(workspace) == SETTINGS


def test_format_1_opens_and_unknown_fields_are_passed_over(workspace):
    workspace.documents.add("feed", "", json.dumps(json.loads(FORMAT_1) | {"later": 1}))
    assert load_feed_settings(workspace) == SETTINGS


@pytest.mark.parametrize("body", ["{", "[]", '{"format": 2}', '{"format": 1, "kind": "mqtt"}'])
def test_unreadable_settings_say_so(workspace, body):
    workspace.documents.add("feed", "", body)
    with pytest.raises(InputError, match="Choose the feed again"):
        load_feed_settings(workspace)


@pytest.mark.parametrize(
    "url", ["opc.tcp://op:secret@127.0.0.1", "opc.tcp://127.0.0.1?pw=secret", "op:secret"]
)
def test_credentials_in_the_address_are_refused_and_not_repeated(workspace, url):
    with pytest.raises(InputError) as refusal:
        save_feed_settings(workspace, FeedSettings(opcua=OpcUaSettings(url)))
    assert "secret" not in str(refusal.value)
    assert workspace.documents.latest("feed") is None


def test_the_usual_port_is_supplied():
    assert server_url(" opc.tcp://127.0.0.1/ua ") == "opc.tcp://127.0.0.1:4840/ua"


def test_generated_and_measured_history_never_mix(workspace, tmp_path):
    with pytest.raises(InputError, match="only in the demo"):
        checked_feed(workspace, FeedSettings("demo"))
    workspace.documents.add("demo", "", '{"seed": 1, "start": 0}')
    assert isinstance(make_feed(workspace, load_feed_settings(workspace)), DemoFeed)
    with pytest.raises(InputError, match="history is generated"):
        checked_feed(workspace, FeedSettings("folder", FolderSettings(str(tmp_path))))


@pytest.mark.parametrize(
    ("tag", "column"),
    [
        (Tag("Forebay", "UP.spill", "cfs"), 0),
        (Tag("i=2", "UP.spil", "cfs"), 1),
        (Tag("i=2", "up forebay", "m"), 1),
        (Tag("i=2", "UP.spill", ""), 2),
        (Tag("i=2", "UP.spill", "MW"), 2),
        (Tag("i=2", "UP.U1.available", "m"), 2),
    ],
)
def test_a_bad_tag_is_pointed_at(workspace, tag, column):
    with pytest.raises(BadTag) as refusal:
        channels_of(workspace, [Tag("i=1", "UP.forebay", "m"), tag])
    assert (refusal.value.row, refusal.value.column) == (1, column)


def test_asyncua_is_loaded_only_when_needed():
    code = "import sys, hqdesk.monitoring.feeds.factory; sys.exit('asyncua' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
