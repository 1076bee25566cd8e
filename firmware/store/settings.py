"""Every setting, declared once. docs/config.md describes them."""

from firmware.store import time_zone
from firmware.store.setting import (
    Setting,
    country,
    https_url,
    names,
    number,
    one_of,
    switch,
    text,
    word,
)
from heart import methods

_DURATIONS = ((30, "30 s"), (60, "1 min"), (120, "2 min"), (300, "5 min"))
_BRIGHTNESSES = ((5, "Low"), (40, "Medium"), (100, "High"))
_OFF_ON = ((False, "Off"), (True, "On"))
_DIRECTIONS = ((False, "Normal"), (True, "Reversed"))
_DISPLAYS = (("ssd1306", "SSD1306"), ("sh1106", "SH1106"))
_METHODS = tuple([(name, name) for name in methods.NAMES])
_COUNTRIES = (("XX", "World"), ("FI", "FI"), ("DE", "DE"), ("GB", "GB"), ("US", "US"), ("JP", "JP"))
_TOKEN_URL = "https://kubioscloud.auth.eu-west-1.amazoncognito.com/oauth2/token"
_ANALYZE_URL = "https://analysis.kubioscloud.com/v2/analytics/analyze"

SETTINGS = (
    Setting("measure_s", 60, number(10, 300), "Measure for", _DURATIONS),
    Setting("bluetooth", False, switch, "Bluetooth", _OFF_ON),
    Setting("time_zone", "UTC0", time_zone.read, "Time zone", time_zone.CITIES),
    Setting("brightness", 100, number(1, 100), "Brightness", _BRIGHTNESSES),
    Setting("method", methods.NAMES[0], None, "Detector", _METHODS),
    Setting("knob_reversed", False, switch, "Knob", _DIRECTIONS),
    Setting("sensor_pin", 26, number(26, 28), "Sensor pin", ((26, "26"), (27, "27"), (28, "28"))),
    Setting("display", "ssd1306", None, "Display", _DISPLAYS),
    Setting("wifi_country", "XX", country, "Wi-Fi country", _COUNTRIES),
    Setting("people", (), names),
    Setting("person", "", word),
    Setting("wifi_ssid", "", text(32)),
    Setting("wifi_password", "", text(64), secret=True),
    Setting("ntp_host", "pool.ntp.org", word),
    Setting("kubios_client_id", "", word, secret=True),
    Setting("kubios_client_secret", "", word, secret=True),
    Setting("kubios_api_key", "", word, secret=True),
    Setting("kubios_token_url", _TOKEN_URL, https_url),
    Setting("kubios_analyze_url", _ANALYZE_URL, https_url),
    Setting("kubios_ca", "", word),
    Setting("kubios_proxy", "", one_of("", "id", "mac")),
    Setting("mqtt_host", "", word),
    Setting("mqtt_port", 1883, number(1, 65535)),
    Setting("mqtt_user", "", word),
    Setting("mqtt_password", "", text(255), secret=True),
    Setting("mqtt_publish", True, switch),
    Setting("version", 1, one_of(1)),
)
BY_KEY = {setting.key: setting for setting in SETTINGS}
