"""Against real servers on loopback."""

import asyncio
import base64
import json
import logging
import math
import os
import subprocess
import sys
from dataclasses import replace
from itertools import islice
from queue import Queue

import pytest
from asyncua import ua
from asyncua.client.client import Client

from hqdesk.core.errors import InputError
from hqdesk.demo.workflow import open_demo
from hqdesk.monitoring.feeds import opcua
from hqdesk.monitoring.feeds.certificates import client_identity, fingerprint
from hqdesk.monitoring.feeds.factory import make_feed
from hqdesk.monitoring.feeds.opcua_connection import connected, node_ids
from hqdesk.monitoring.feeds.opcua_probe import fetch_certificate, propose_tags, try_connection
from hqdesk.monitoring.feeds.session import Session
from hqdesk.monitoring.feeds.settings import (
    PASSWORD_VARIABLE,
    FeedSettings,
    OpcUaSettings,
    Tag,
    save_feed_settings,
)
from tests.monitoring.feeds.listening import new_workspace, running, stored
from tests.monitoring.feeds.plant_server import NAMESPACE, PASSWORD, USER, PlantServer

TAGS = (
    Tag(f"nsu={NAMESPACE};s=LT1", "UP.forebay", "ft"),
    Tag("ns=2;s=FT1", "UP.outflow", "m³/s"),
    Tag("ns=2;s=XS1", "UP.U1.available"),
)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return str(tmp_path_factory.mktemp("home"))


@pytest.fixture(autouse=True)
def same_keys(private_home, home, monkeypatch):
    monkeypatch.setenv("HQDESK_HOME", home)
    monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)
    monkeypatch.setattr(opcua, "FIRST_WAIT_S", 0.05)
    monkeypatch.setattr(opcua, "LONGEST_WAIT_S", 0.4)


@pytest.fixture(scope="module")
def server(home):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HQDESK_HOME", home)
        server = PlantServer().start()
    yield server
    server.kill()


@pytest.fixture
def workspace(tmp_path):
    return new_workspace(tmp_path / "river")


def trusting(url, **fields):
    certificate = base64.b64encode(fetch_certificate(url).der).decode()
    return OpcUaSettings(url, server_certificate=certificate, **{"tags": TAGS} | fields)


def feed(workspace, settings, password=None):
    return make_feed(workspace, FeedSettings("opcua", opcua=settings), password)


def test_values_are_followed_through_bad_spells_a_kill_and_a_restart(server, workspace):
    with running(feed(workspace, trusting(server.url))) as heard:
        heard.until(lambda: len(heard.readings) == 3 and heard.says("Connected"))
        assert heard.value("UP.forebay") == pytest.approx(36 * 0.3048)
        assert heard.value("UP.U1.available") == 1

        first = heard.readings["UP.forebay"].time
        heard.until(lambda: heard.readings["UP.forebay"].time > first + 2)  # unchanged, not stale
        for status in ("BadSensorFailure", "UncertainLastUsableValue"):
            server.set("FT1", 999.0, status)
            heard.until(lambda status=status: heard.says(f"UP.outflow ({status})"))
            assert math.isnan(heard.value("UP.outflow"))
            assert not heard.statuses[-1].healthy
        server.set("FT1", 120.0)
        heard.until(lambda: heard.value("UP.outflow") == 120 and heard.says("Connected"))

        server.kill()
        heard.until(lambda: heard.says("no connection") and heard.stores)
        last_heard, calls = heard.readings["UP.outflow"].time, heard.calls
        assert not heard.statuses[-1].healthy
        heard.until(lambda: stored(workspace, "UP.outflow"))
        assert heard.calls == calls
        server.start()
        heard.until(lambda: heard.value("UP.outflow") == 100 and heard.says("Connected"))
        back = heard.readings["UP.outflow"].time
    for end, span, value in stored(workspace, "UP.outflow"):
        assert round(value, 6) in (100, 120)
        assert end <= last_heard + 3 or end - span >= back - 3


def test_another_certificate_is_refused_before_any_login(server, workspace, monkeypatch):
    monkeypatch.setattr(Client, "connect", None)
    other = base64.b64encode(client_identity().certificate).decode()
    settings = OpcUaSettings(server.url, server_certificate=other, user=USER, tags=TAGS)
    with running(feed(workspace, settings, PASSWORD)) as heard:
        heard.until(lambda: heard.says("not the trusted one"))
    assert not heard.readings


def test_the_password_reaches_the_server_and_nothing_else(server, workspace, caplog, monkeypatch):
    # Some servers ask for the password as it is inside the encrypted channel.
    monkeypatch.setattr(Client, "_encrypt_password", lambda _, text, __: (text.encode(), None))
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.DEBUG, "asyncua")
    settings = trusting(server.url, user=USER)
    save_feed_settings(workspace, FeedSettings("opcua", opcua=settings))
    with running(feed(workspace, settings, PASSWORD + "x")) as refused:
        refused.until(lambda: refused.says("refused the user"))
    monkeypatch.setenv(PASSWORD_VARIABLE, PASSWORD)
    with running(feed(workspace, settings)) as heard:
        heard.until(lambda: heard.readings)
    assert "CreateSessionRequest" in caplog.text
    assert PASSWORD not in caplog.text + str(refused.statuses + heard.statuses)
    assert not any(PASSWORD.encode() in file.read_bytes() for file in workspace.folder.iterdir())


def test_an_encrypted_password_logs_in(server, workspace):
    text = try_connection(workspace, trusting(server.url, user=USER), PASSWORD)
    assert text == "Connected, signed and encrypted. Tags with a good value: 3 of 3."


@pytest.mark.parametrize(
    ("fields", "password", "cause"),
    [
        ({}, None, "trust it first"),
        ({"security": "none", "user": USER}, PASSWORD, "need a signed and encrypted"),
        ({"security": "none"}, PASSWORD, "need a signed and encrypted"),
        ({"server_certificate": "AA==", "user": USER}, None, "Enter the password"),
    ],
)
def test_unsafe_settings_never_connect(server, workspace, fields, password, cause):
    with running(
        feed(workspace, OpcUaSettings(server.url, tags=TAGS, **fields), password)
    ) as heard:
        heard.until(lambda: heard.statuses)
    assert heard.says(cause)


def test_without_security_by_choice_and_with_tags_that_do_not_exist(server, workspace):
    absent = Tag("ns=2;s=Gone", "DOWN.spill", "cfs"), Tag("nsu=urn:none;i=4", "UP.spill", "cfs")
    settings = OpcUaSettings(server.url, "none", tags=TAGS + absent)
    with running(feed(workspace, settings)) as heard:
        heard.until(lambda: len(heard.readings) == 5 and heard.says("DOWN.spill (BadNodeId"))
    assert math.isnan(heard.value("UP.spill"))
    assert "good value: 3 of 5" in try_connection(workspace, settings, None)


def test_a_map_is_proposed_from_the_names(server, workspace):
    assert propose_tags(workspace, trusting(server.url), None) == [
        Tag(f"nsu={NAMESPACE};s=FT1", "UP.outflow", ""),
        Tag(f"nsu={NAMESPACE};s=LT1", "UP.forebay", "ft"),
        Tag(f"nsu={NAMESPACE};s=XS1", "UP.U1.available", ""),
    ]


def test_the_back_off_doubles_up_to_its_cap():
    assert list(islice(opcua.back_off(), 6)) == [0.05, 0.1, 0.2, 0.4, 0.4, 0.4]


def test_the_key_is_kept_and_is_its_owners_alone():
    identity = client_identity()
    assert client_identity() == identity
    key = identity.certificate_file.with_name("client-key.pem")
    assert os.name == "nt" or key.stat().st_mode & 0o077 == 0


def test_the_served_demo_needs_no_written_map_and_mixes_with_no_history(tmp_path, workspace):
    demo = open_demo(tmp_path / "demo", days=2)
    command = [sys.executable, "-m", "hqdesk", "serve-demo", demo.folder, "--port", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            facts = json.loads(process.stdout.readline())
            assert facts["url"].startswith("opc.tcp://127.0.0.1:")
            assert facts["fingerprint"] == fingerprint(fetch_certificate(facts["url"]).der)
            settings = trusting(facts["url"], tags=())
            settings = replace(settings, tags=tuple(propose_tags(demo, settings, None)))
            assert {f"{name}.forebay" for name in demo.cascade.ids} < {
                tag.series for tag in settings.tags
            }
            before = demo.history.extents()
            with running(feed(demo, settings)) as heard:
                heard.until(lambda: len(heard.readings) == len(settings.tags))
                first = min(reading.time for reading in heard.readings.values())
                heard.until(lambda: min(r.time for r in heard.readings.values()) > first + 2)
            assert demo.history.extents() == before

            pictures = Queue()
            save_feed_settings(demo, FeedSettings("opcua", opcua=settings))
            watch = Session(demo, pictures.put)
            live = (pictures.get(timeout=30) for _ in range(40))
            snapshot = next(
                p for p in live if p.state and p.live_age_s < 10 and p.feed_status.healthy
            )
            assert watch.close(30)
            assert all(plant.buffer_h >= 0 for plant in snapshot.state.plants)

            async def write():
                async with connected(settings, None, demo.cascade) as (client, namespaces):
                    (node,) = node_ids([settings.tags[0].node], namespaces)
                    await client.get_node(node).write_value(1.0)

            with pytest.raises(ua.uaerrors.BadUserAccessDenied):
                asyncio.run(write())
            with pytest.raises(InputError, match="this river is real"):
                try_connection(workspace, replace(settings, tags=()), None)
            with pytest.raises(InputError):
                try_connection(demo, replace(settings, security="none"), None)
        finally:
            process.kill()
