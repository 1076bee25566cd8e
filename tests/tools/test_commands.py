import csv
import json
import math
import re
import ssl
import sys

import numpy as np
import pytest
from click.testing import CliRunner

from picohrv import build
from picohrv.cli import main
from picohrv.device import explain_version
from picohrv.errors import UserError
from picohrv.report.spectrum import HF_HZ, LF_HZ, spectrum_of
from picohrv.sim.pulse import synthetic
from picohrv.wizard import ask_settings
from tests.helpers import beats_at, intervals_at


@pytest.fixture
def picohrv(tmp_path, monkeypatch):
    """Runs the command in an empty folder, after writing `files` there as columns."""
    monkeypatch.chdir(tmp_path)

    def picohrv(*words, files=None, fails=False):
        for name, values in (files or {}).items():
            (tmp_path / name).write_text(
                "".join(f"{value}\n" for value in values), encoding="utf-8"
            )
        done = CliRunner().invoke(main, words, catch_exceptions=False)
        assert (done.exit_code != 0) == fails, done.output
        return done

    return picohrv


def test_the_demo_draws_the_oled_and_prints_its_figures(picohrv):
    output = picohrv("demo").stdout
    figures = dict(re.findall(r"(BPM|RMSSD|SDNN|PNS|SNS) +([-+\d.]+)", output))
    assert len(figures) == 5
    assert float(figures["BPM"]) == pytest.approx(100, abs=4)
    assert all(word in output for word in ("stand-in", "HeartPy", "█"))


@pytest.mark.parametrize("name", main.commands)
def test_every_command_has_help_with_an_example(picohrv, name):
    assert f"Example: picohrv {name}" in picohrv(name, "--help").stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("beats absent.txt", "absent.txt: No such file"),
        ("beats flat.txt --rate 5", "--rate"),
        ("beats flat.txt --rate nan", "Hz"),
        ("beats flat.txt --method magic", "elgendi"),
        ("analyze flat.txt --json", "too little usable signal"),
        ("analyze rates.txt", "look like heart rates"),
        ("analyze flat.txt --report flat.txt", "would replace"),
        ("build flat.txt/tree", "flat.txt"),
        ("build tree --config rates.txt", "not valid JSON"),
        ("flash --port no-such-port", "could not open no-such-port"),
        ("log flat.txt --port no-such-port", "exists already"),
        ("pull . --port no-such-port", "not empty"),
        ("doctor --port no-such-port", "could not open"),
        ("sim --flash flat.txt --no-browser", "not a simulator's flash"),
    ],
)
def test_a_mistake_gets_its_cause_and_a_failing_exit_code(picohrv, words, cause):
    files = {"flat.txt": [31_000] * 5000, "rates.txt": [70, 72] * 20}
    assert cause in picohrv(*words.split(), files=files, fails=True).output


def test_analyze_gives_the_same_for_a_pulse_and_for_its_beats(picohrv):
    pulse = synthetic(60, 70, variability_ms=30)
    rows = picohrv("beats", "pulse.txt", files={"pulse.txt": pulse.samples}).stdout.splitlines()
    assert rows[0] == "time_ms,ppi_ms,accepted"
    from_pulse = json.loads(picohrv("analyze", "pulse.txt", "--json").stdout)
    assert (
        json.loads(picohrv("analyze", "b.csv", "--json", files={"b.csv": rows}).stdout)
        == from_pulse
    )
    assert from_pulse["sdnn_ms"] == pytest.approx(np.diff(pulse.beats_ms).std(ddof=1), rel=0.08)
    assert (from_pulse["startles_s"], from_pulse["recovery"], from_pulse["kubios"]) == (
        [],
        None,
        None,
    )
    assert re.search(
        rf"RMSSD +{from_pulse['rmssd_ms']:.1f} +ms", picohrv("analyze", "pulse.txt").stdout
    )


@pytest.mark.parametrize("exercise_s", [0, 300])
def test_analyze_finds_a_recovery_and_a_startle(picohrv, exercise_s):
    def bpm(t):
        if t < exercise_s:
            return 110 + 60 * t / exercise_s
        return 70 + 100 * math.exp((exercise_s - t) / 45) + 15 * math.exp(-(((t - 800) / 4) ** 2))

    output = picohrv(
        "analyze",
        "rr.txt",
        "--json",
        "--kind",
        "intervals",
        files={"rr.txt": intervals_at(bpm, 900, 5)},
    )
    result = json.loads(output.stdout)
    assert result["recovery"] == pytest.approx({"tau_s": 45, "drop_60s_bpm": 73.6}, rel=0.1)
    assert result["startles_s"][-1] == pytest.approx(800, abs=2)


def test_several_files_make_one_csv_in_which_a_name_stays_text(picohrv):
    files = {"=1+1.txt": [800, 840] * 15, "short.txt": [800, 810]}
    done = picohrv("analyze", *files, files=files, fails=True)
    good, bad = csv.DictReader(done.stdout.splitlines())
    assert (good["file"], good["rmssd_ms"], good["error"]) == ("'=1+1.txt", "40.0", "")
    assert "too little" in bad["error"]


def test_agreement_matches_the_published_example(picohrv, tmp_path):
    files = {
        "ours.txt": [62, 63, 93, 78, 76, 80, 80, 88],
        "ref.txt": [60, 60, 92, 76, 78, 78, 82, 90],
    }
    done = picohrv(
        "analyze", "ours.txt", "--against", "ref.txt", "--json", "--report", "r.html", files=files
    )
    expected = {
        "pairs": 8,
        "bias_bpm": -0.5,
        "sd_bpm": 2.14,
        "lower_limit_bpm": -4.69,
        "upper_limit_bpm": 3.69,
    }
    assert json.loads(done.stdout)["agreement"] == pytest.approx(expected, abs=0.005)
    assert "Bland-Altman plot" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_beats_are_compared_with_another_devices_timed_rates(picohrv):
    rates = ["time,HR (bpm)", *(f"{t},{62 + (t + 20) / 4}" for t in range(100))]
    files = {"rr.txt": intervals_at(lambda t: 60 + t / 4, 120, 3), "watch.csv": rates}
    done = picohrv(
        "analyze", "rr.txt", "--against", "watch.csv", "--offset", "20", "--json", files=files
    )
    agreement = json.loads(done.stdout)["agreement"]
    assert (agreement["pairs"], agreement["bias_bpm"]) == (10, pytest.approx(2, abs=0.3))


def test_the_report_is_self_contained_and_a_name_stays_text(picohrv, tmp_path):
    name = "a&b 'x'.txt" if sys.platform == "win32" else "<script>a&b.txt"
    picohrv(
        "analyze",
        name,
        "--report",
        "r.html",
        files={name: synthetic(140, variability_ms=30).samples},
    )
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert page.count("<svg") >= 4
    assert "LF power" in page
    assert "a&amp;b" in page
    assert not re.search(r"<script|https?://|src=|href=", page)
    picohrv("analyze", "rr.txt", "--report", "r.html", files={"rr.txt": [800, 840] * 15})
    assert "A spectrum needs 120 s" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_band_powers_are_those_of_known_waves():
    def bpm(t):
        return 60_000 / (700 + 40 * math.sin(0.2 * math.pi * t) + 20 * math.sin(0.5 * math.pi * t))

    spectrum = spectrum_of(beats_at(bpm, 300))
    assert [spectrum.power_ms2(LF_HZ), spectrum.power_ms2(HF_HZ)] == pytest.approx(
        [800, 200], rel=0.08
    )


def test_build_writes_compiled_files_amazons_roots_and_a_checked_config(
    picohrv, tmp_path, stand_in
):
    (tmp_path / "school.pem").write_text(ssl.DER_cert_to_PEM_cert(stand_in.root))
    (tmp_path / "mine.json").write_text(
        '{"measure_s": "30", "kubios_ca": "school.pem"}', encoding="utf-16"
    )
    for _ in range(2):
        picohrv("build", "tree", "--config", "mine.json")
    tree = tmp_path / "tree"
    assert sorted(path.name for path in tree.rglob("*.py")) == ["boot.py", "main.py"]
    assert (tree / "lib/ssd1306.mpy").read_bytes().startswith(b"M\x06")
    assert json.loads((tree / "config.json").read_text())["measure_s"] == 30
    assert (tree / "school.pem").read_bytes() == stand_in.root
    roots = ssl.create_default_context(cadata=(tree / "firmware/amazon.roots").read_bytes())
    names = [root["subject"][-1][0][1] for root in roots.get_ca_certs()]
    assert sorted(names) == [f"Amazon Root CA {number}" for number in (1, 2, 3, 4)]


def test_build_refuses_a_folder_with_somebody_elses_main(tmp_path):
    (tmp_path / "main.py").write_text("mine")
    with pytest.raises(UserError, match="would be replaced"):
        build.write_tree({"main.py": b"ours"}, tmp_path)
    assert (tmp_path / "main.py").read_text() == "mine"


@pytest.mark.parametrize(
    "board", [("rp2", (1, 25, 0), 4870), ("rp2", (2, 0, 0), 4103), ("esp32", (1, 28, 0), 4870)]
)
def test_a_board_that_cannot_run_the_firmware_is_explained(board):
    with pytest.raises(UserError, match=r"Nothing was changed|not a Raspberry Pi"):
        explain_version(*board)


def test_setup_asks_again_after_a_bad_answer_and_never_shows_a_secret():
    answers = [
        "",
        "",
        "Finland",
        "fi",
        "mac",
        "n",
        "10.0.0.5",
        "21883",
        "",
        "Europe/Lisbon",
        "Aino, Eero",
    ]
    with CliRunner().isolation("\n".join(answers) + "\n") as (output, *_):
        values = ask_settings({"wifi_ssid": "KMD", "wifi_password": "hunter22", "measure_s": 30})
        said = output.getvalue().decode()
    assert values == {
        "wifi_ssid": "KMD",
        "wifi_password": "hunter22",
        "wifi_country": "FI",
        "measure_s": 30,
        "kubios_proxy": "mac",
        "mqtt_publish": False,
        "mqtt_host": "10.0.0.5",
        "mqtt_port": 21883,
        "time_zone": "WET0WEST,M3.5.0/1,M10.5.0",
        "people": ("Aino", "Eero"),
    }
    assert "must be two letters" in said
    assert "hunter22" not in said
