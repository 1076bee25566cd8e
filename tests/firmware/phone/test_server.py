"""Getting to the page, and keeping everybody else out."""

import gzip
import http.client
import re

import pytest

from picohrv.sim.parts.router import Network
from tests import lives
from tests.conftest import ROOT
from tests.firmware.board.test_parts import TimedOled
from tests.firmware.phone.conftest import HOME
from tests.helpers import measure, open_entry, says, shows, wait_for
from tests.visitor import code_on, parsed, request, wait_for_code

PROBES = [("connectivitycheck.gstatic.com", "/generate_204"), ("captive.apple.com", "/a/b.html")]


def add_route(phone, handler, method="GET", name="trial"):
    phone.meter.load("firmware.phone.routes").ROUTES[method, name] = "call", name, "text/plain"
    setattr(phone.meter.load("firmware.phone.api.call"), name, handler)


def endless(*_request):
    while True:
        yield bytes(1000)


def test_without_wifi_the_first_code_joins_and_the_second_opens_the_page(visit):
    """This phone looks for no sign-in page, like an Android whose DNS gives a private address."""
    phone = visit()
    meter, point = phone.meter, phone.meter.wlan.access_point
    assert phone.joining == f"WIFI:T:WPA;S:{point.ssid};P:{point.key};;"
    assert re.fullmatch(r"http://192\.168\.4\.1/[a-z2-9]{16}/", phone.address)
    assert says(meter, f"192.168.4.1/ {phone.key[:8]} {phone.key[8:]}/")
    page = phone.ask("")
    assert b"<title>" in gzip.decompress(page.body) and page.headers["Content-Encoding"] == "gzip"
    assert page.headers["Referrer-Policy"] == "no-referrer"
    assert page.headers["Cache-Control"] == "no-store"
    meter.turn(-1)
    wait_for(meter, f"{point.ssid} {point.key}", 1)


def test_the_own_network_is_never_open_and_each_visit_has_new_secrets(visit, switch_on):
    meter, seen = switch_on(), set()
    for _ in range(3):
        phone = visit(meter=meter)
        (_, key, security), *others = meter.wlan.access_point.started_with
        assert security == 0x400004 and len(key) >= 10 and not others
        seen |= {key, phone.key}
        meter.press()
        assert shows(meter, "Phone", "TITLE") and not meter.wlan.access_point.is_up
        assert not meter.network.open_sockets and not meter.network.served
        meter.wlan.access_point.started_with.clear()
        meter.run(70)  # The radio goes off, and its driver forgets the settings.
    everything = bytes(meter.console) + b"".join(meter.flash.files().values())
    assert len(seen) == 6 and not [secret for secret in seen if secret.encode() in everything]


def test_at_home_the_code_is_the_address_and_nothing_leads_to_the_key(visit):
    phone = visit(HOME)
    assert not phone.joining and phone.host == "192.0.2.2" and phone.ask("setup").status == 200
    near = [phone.key[:-1], phone.key + "a", phone.key.upper(), phone.key[:-1] + "0", ""]
    tries = [request(f"/{key}/setup", body) for key in near for body in (None, {"people": "X"})]
    for raw in tries + [request(path, host=host) for host, path in [*PROBES, (phone.host, "/")]]:
        reply = phone.exchange(raw)
        assert reply.status == 404 and phone.key not in f"{reply.headers}{reply.body}"
    assert b"people" not in phone.meter.flash.files()["config.json"]
    assert phone.exchange(request("/" + phone.key)).headers["Location"] == f"/{phone.key}/"


def test_on_the_own_network_the_sign_in_prompt_leads_to_the_page(visit):
    phone = visit()
    meter, question = phone.meter, b"\7captive\5apple\3com\0"
    for kind, ending in ((b"\1", b"\0\4\xc0\xa8\4\1"), (b"\x1c", question + b"\0\x1c\0\1")):
        query = b"id\1\0\0\1\0\0\0\0\0\0" + question + b"\0" + kind + b"\0\1"
        replies = meter.network.send_datagram(53, query)
        meter.run(0.1)
        assert replies[0].startswith(b"id\x85\x80") and replies[0].endswith(ending)
    for host, path in [*PROBES, (phone.host, "/")]:
        reply = phone.exchange(request(path, host=host))
        assert (reply.status, reply.headers["Location"]) == (302, phone.address)
    assert phone.exchange(request("/oldkey/setup")).status == 404
    assert phone.exchange(request("/setup", {"people": "X"})).status == 404
    meter.turn(1)
    wait_for(meter, "Turn off mobile data, scan code 2. Shade type it.", 1)


def test_the_prompt_leads_nowhere_while_a_test_has_joined_another_network(visit):
    phone = visit()
    phone.ask("wifi-test", HOME)
    assert phone.meter.run(2, phone.meter.wlan.active)
    assert phone.exchange(request("/")).status == 404
    phone.meter.run(5)
    assert not phone.meter.wlan.active() and phone.exchange(request("/")).status == 302


@pytest.mark.parametrize("steps", [1, -1])
def test_a_router_that_keeps_clients_apart_is_left_with_one_turn(visit, steps):
    phone = visit(HOME, network=Network(keeps_clients_apart=True))
    with pytest.raises(TimeoutError):
        phone.exchange(request(f"/{phone.key}/setup"), 2)
    assert says(phone.meter, "No page? Turn")
    phone.meter.turn(steps)
    old_key = phone.key
    wait_for_code(phone.meter, "WIFI:", 2)
    phone.scan()
    assert phone.ask("setup").status == 200 and not phone.meter.wlan.isconnected()
    assert phone.exchange(request(f"/{old_key}/setup")).status == 404


def test_a_wrong_password_is_named_and_one_turn_still_gets_in(switch_on):
    meter = switch_on({**HOME, "wifi_password": "not this one"})
    open_entry(meter, "Phone")
    wait_for(meter, "Turn: own network Wrong Wi-Fi password.", 16)
    meter.turn(1)
    wait_for_code(meter, "WIFI:", 2)


@pytest.mark.parametrize("network", [Network(has_radio=False), Network(radio_starts=False)])
def test_a_pico_without_a_radio_says_so(switch_on, network):
    meter = switch_on(network=network)
    open_entry(meter, "Phone")
    wait_for(meter, "radio", 3)
    meter.press()
    assert shows(meter, "Phone", "TITLE")


def test_six_connections_with_silent_and_slow_ones_hold_up_neither_the_page_nor_the_knob(visit):
    phone = visit()
    meter = phone.meter
    add_route(phone, endless)
    phone.connect(request(f"/{phone.key}/trial"))  # It never reads.
    for sent in (b"", b"GET /", b"", b""):
        phone.connect(sent)
    assert phone.exchange(request(f"/{phone.key}/"), 1).status == 200
    assert phone.exchange(request("/favicon.ico"), 0.2).status == 404
    meter.turn(-1)
    meter.run(0.05)
    assert code_on(meter) == phone.joining
    meter.run(11)
    assert len(meter.network.open_sockets) == 2  # Those that listen.


@pytest.mark.parametrize("names", [("trial", "trial"), ("short", "trial"), ("short", "short", "")])
def test_a_phone_that_leaves_with_several_replies_on_their_way_does_not_freeze_the_knob(
    visit, names
):
    phone = visit()
    meter = phone.meter
    add_route(phone, endless)
    add_route(phone, lambda _call: (bytes(1000) for _ in range(5)), name="short")
    for name in names:
        phone.connect(request(f"/{phone.key}/{name}"))
    meter.network.phone_has_left = True
    for steps, code in [(-1, phone.joining), (1, phone.address)] * 15:
        turned_s = meter.seconds
        meter.turn(steps)
        meter.run(0.1)
        assert code_on(meter) == code and meter.seconds < turned_s + 0.2
    assert sum(held for held, _ in meter.network.unacknowledged.values()) > 5000
    meter.network.phone_has_left = False
    assert phone.ask("setup").status == 200


def test_replies_that_had_to_wait_for_their_turn_come_whole(visit):
    phone = visit()
    clients = [phone.connect(request(f"/{phone.key}/setup")) for _ in range(3)]
    assert [parsed(phone.receive(each, 1)).json for each in clients] == 3 * [
        phone.ask("setup").json
    ]


def test_a_request_may_be_cut_into_packets_anywhere(visit):
    phone = visit()
    raw = request(f"/{phone.key}/setup", {"measure_s": 30})
    end = raw.index(b"\r\n\r\n")
    for cut in range(end - 1, end + 6):
        client = phone.connect(raw[:cut])
        phone.meter.run(0.1)
        client.send(raw[cut:])
        assert parsed(phone.receive(client)).json == {"dropped": []}


def test_a_wrong_address_gets_a_page_that_says_what_to_do(visit):
    phone = visit()
    for path in ("/oldkey/", f"/{phone.key}/mistyped"):
        reply = phone.exchange(request(path))
        assert reply.status == 404 and reply.headers.get_content_type() == "text/html"
        assert b"Choose Phone on the meter, and scan the code" in reply.body


def test_the_oled_is_refreshed_at_its_fastest_while_a_code_is_shown(visit):
    meter = visit(oled=TimedOled()).meter
    assert meter.oled.oscillator == 0xF0
    meter.press()
    assert meter.oled.oscillator == 0x80


def test_a_wifi_test_lets_its_reply_go_first_however_short_the_naps_are(visit, monkeypatch):
    phone = visit()
    meter = phone.meter
    knob = meter.load("firmware.board.knob").Knob
    monkeypatch.setattr(knob, "wait", lambda *_: meter.clock.advance(1000))
    meter.run(0.1)
    asked_s = meter.seconds
    phone.ask("wifi-test", HOME)
    assert not meter.run(asked_s + 0.39 - meter.seconds, meter.wlan.active)
    assert meter.run(0.2, meter.wlan.active)


def test_a_request_past_a_limit_is_refused_at_once(visit):
    phone = visit()
    start = f"POST /{phone.key}/%s HTTP/1.1\r\nContent-Length: %d\r\n\r\n".encode()
    for raw, status in (
        (start % (b"setup", 4097), 413),
        (start % (b"restore", 10**30), 413),
        (b"GET /" + b"a" * 3000, 431),
        (b"DELETE / HTTP/1.1\r\n\r\n", 405),
        (b"\x16\3\1\r\n\r\n", 400),
        (start % (b"setup", 2) + b"[]", 400),
        (start % (b"setup", 4000) + b"[" * 4000, 400),
        (start % (b"nothing", 0), 404),
    ):
        add_route(phone, endless, "POST", "restore")
        reply = phone.exchange(raw, 0.5)
        assert reply.status == status and reply.json["error"]
    assert phone.exchange(b"GET / HT", 5.5).status == 408
    assert phone.exchange(start % (b"setup", 9), 10.5).status == 408
    for _ in range(4):
        phone.connect(start % (b"setup", 9))
        phone.meter.run(0.1)
    assert phone.exchange(b"", 0.1).status == 503


def test_a_handler_that_fails_is_told_of_and_a_cut_reply_does_not_look_whole(visit):
    phone = visit()

    def failing(error, *pieces):
        def handler(*_request):
            yield from pieces
            raise error

        add_route(phone, handler)
        return phone.ask("trial")

    assert "memory" in failing(MemoryError, None).json["error"]
    assert failing(KeyError(phone.key)).json["error"] == "The meter could not do that (KeyError)."
    with pytest.raises(http.client.IncompleteRead):
        failing(MemoryError, b"half")
    assert phone.ask("setup").status == 200


def test_nothing_else_is_changed_during_an_upload(visit):
    phone = visit()

    def count(call):
        total, body = 0, call.connection
        while (data := body.read(500)) != b"":
            total += len(data or b"")
            yield None if data else "waiting"
        yield b"%d of %d" % (total, body.length)

    add_route(phone, count, "POST", "restore")
    raw = request(f"/{phone.key}/restore", bytes(3000))
    client = phone.connect(raw[:2000])
    phone.meter.run(0.1)
    assert phone.ask("setup", {"people": "X"}).status == 409
    client.send(raw[2000:] + b"more than it said")
    assert parsed(phone.receive(client)).body == b"3000 of 3000"
    assert phone.ask("setup", {"people": "X"}).status == 200


def test_a_restore_cuts_off_a_download_that_would_miss_the_records_that_move(visit):
    phone = visit()

    def stalled(_call):
        yield 200 * b"begun"  # More than a segment, so that some of it is sent.
        while True:
            yield "waiting"

    add_route(phone, stalled, "GET", "stalled")
    client = phone.connect(request(f"/{phone.key}/stalled"))
    phone.meter.run(0.1)
    sample = (ROOT / "tests/formats/backup-1.bin").read_bytes()
    assert "added: 5." in phone.ask("restore", 2 * sample).json["message"]
    with pytest.raises(http.client.IncompleteRead):
        parsed(phone.receive(client))


@pytest.mark.parametrize("is_changed", [False, True])
def test_the_trend_is_read_ahead_but_never_out_of_date(visit, monkeypatch, is_changed):
    records = lives.mornings(6, "")
    phone = visit(files=lives.files_of(records))
    phone.meter.run(1)
    if is_changed:
        phone.ask("record", {"number": records[-1].number, "left_out": True})
    else:
        monkeypatch.delattr(phone.meter.load("firmware.store.history_files"), "list_files")
    assert phone.ask("trend").json["answer"]["number"] == records[-1].number - is_changed


def test_tabs_keep_the_code_that_they_share_and_other_requests_drop_it(visit):
    phone = visit(files=lives.files_of(lives.mornings(6, "")))
    phone.meter.free_bytes = 72_000
    modules = phone.meter.load("sys").modules

    def loaded_after(name):
        assert phone.ask(name).status == 200
        return modules.get("firmware.records.archive"), modules.get("firmware.records.answers")

    archive, answers = loaded_after("records")
    assert archive and answers and loaded_after("trend") == (archive, answers)
    assert "firmware.phone.api.listing" not in modules
    assert loaded_after("effects") == (archive, None)
    assert loaded_after("backup") == (None, None)


def test_it_stays_lit_and_closes_after_ten_minutes_without_the_key(visit):
    phone = visit({**HOME, "mqtt_host": "broker.test"}, samples=())
    meter = phone.meter
    meter.run(100)
    phone.ask("setup")
    meter.run(590)
    assert code_on(meter) == phone.address and meter.oled.contrast == 255
    assert phone.exchange(request("/")).status == 404
    meter.run(11)
    assert shows(meter, "Phone", "TITLE") and not meter.network.served


def test_a_crowded_meter_restarts_before_it_shows_a_key_and_uploads_afterwards(visit, online):
    meter = online(bluetooth=True)
    meter.radio.connect()
    meter.free_bytes = 40_000
    phone = visit(meter=meter)
    assert meter.hardware.soft_resets == 1 and phone.ask("setup").status == 200
    meter.run(5)
    assert meter.hardware.soft_resets == 1 and code_on(meter) == phone.address
    meter.turn(1)
    phone.scan()
    meter.free_bytes = 100_000
    meter.press()
    wait_for(meter, "ready", 3)
    measure(meter, "Kubios")
    wait_for(meter, "PNS", 20)
