"""What answers each name under `/KEY/`. A module is loaded when it is first asked for.

A handler is a generator function of a `Call`. It yields the reply in pieces of bytes, None between
steps of work, and a text while it has to wait. Before its first piece it may raise `Refused`.
"""

HTML = "text/html; charset=utf-8"
JSON = "application/json"
CSV = "text/csv; charset=utf-8"
UPLOAD = "restore"
# These go through months of history, and need all the heap that they can get.
LARGE = ("effects", "records", "history.csv", "diary.csv", "backup", UPLOAD)

_VIEWS = "firmware.phone.api.views"
_DESCRIBING = (_VIEWS, "firmware.phone.api.description")
# What a module has in common with the other tabs, and so need not load again after one of them.
SHARED = {
    "effects": (_VIEWS,),
    "trend": _DESCRIBING,
    "listing": _DESCRIBING,
    "details": _DESCRIBING,
}

# The method and the name; then the module in the folder `api`, its function, and the content type.
ROUTES = {
    ("GET", ""): ("page_file", "send", HTML),
    ("GET", "trend"): ("trend", "send", JSON),
    ("GET", "effects"): ("effects", "send", JSON),
    ("GET", "records"): ("listing", "send", JSON),
    ("GET", "record"): ("details", "send", JSON),
    ("POST", "record"): ("changes", "change_record", JSON),
    ("GET", "people"): ("changes", "list_people", JSON),
    ("POST", "people"): ("changes", "move_records", JSON),
    ("GET", "setup"): ("setup", "form", JSON),
    ("POST", "setup"): ("setup", "save", JSON),
    ("GET", "networks"): ("setup", "scan", JSON),
    ("POST", "wifi-test"): ("setup", "begin_trial", JSON),
    ("GET", "wifi-test"): ("setup", "trial", JSON),
    ("GET", "straps"): ("straps", "scan", JSON),
    ("POST", "time"): ("clock", "set_clock", JSON),
    ("GET", "history.csv"): ("history_csv", "send", CSV),
    ("GET", "diary.csv"): ("diary_csv", "send", CSV),
    ("GET", "backup"): ("backups", "send", "application/octet-stream"),
    ("POST", UPLOAD): ("backups", "restore", JSON),
}
