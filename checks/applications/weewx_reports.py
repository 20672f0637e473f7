"""`archive` makes an SQLite archive of made-up weather. `reports FOLDER` writes the pages of WeeWX's bundled reports
for it, and `everything FOLDER` their plots and other files too."""

import json
import logging
import math
import sys
from pathlib import Path

import configobj
import weewx
import weewx.manager
import weewx_data
from weewx.reportengine import StdReportEngine
from weewx.station import StationInfo

REPORTS = ["SeasonsReport", "StandardReport", "MobileReport", "SmartphoneReport"]
START, INTERVAL, COUNT = 1_717_372_800, 1800, 3 * 48

data = Path(next(iter(weewx_data.__path__)))
config = configobj.ConfigObj(str(data / "weewx.conf"), encoding="utf-8", interpolation=False)
config.interpolation = "ConfigParser"
config["WEEWX_ROOT"] = str(Path.cwd())
config["StdReport"]["SKIN_ROOT"] = str(data / "skins")


def record(index):
    wave = math.sin(index / 7.6)
    return {
        "dateTime": START + (index + 1) * INTERVAL,
        "usUnits": weewx.US,
        "interval": INTERVAL // 60,
        "outTemp": 60 + 15 * wave,
        "inTemp": 70 + wave,
        "dewpoint": 45 + 5 * wave,
        "outHumidity": 55 - 20 * wave,
        "barometer": 30 + wave / 5,
        "windSpeed": 6 + 5 * wave,
        "windGust": 9 + 7 * wave,
        "windDir": index * 17 % 360,
        "rain": 0.01 * (index % 11 == 0),
        "UV": None if index % 5 else 3 + wave,
    }


class Errors(logging.Handler):
    """WeeWX logs a template's failure, and goes on."""

    def __init__(self):
        super().__init__(logging.ERROR)
        self.messages = []

    def emit(self, record):
        self.messages.append(record.getMessage())


def write_reports(folder):
    errors = Errors()
    logging.getLogger().addHandler(errors)
    for name in REPORTS:
        report = config["StdReport"][name]
        report["enable"] = "true"
        report["HTML_ROOT"] = f"{folder}/{name}"
        if sys.argv[1] != "everything":
            report["Generators"] = {"generator_list": "weewx.cheetahgenerator.CheetahGenerator"}
    StdReportEngine(config, StationInfo(**config["Station"]), None, START + COUNT * INTERVAL).run(REPORTS)
    print(json.dumps({"engine": sys.modules["Cheetah.Template"].__name__, "errors": errors.messages}))


if sys.argv[1] == "archive":
    with weewx.manager.open_manager_with_config(config, "wx_binding", initialize=True) as archive:
        archive.addRecord(map(record, range(COUNT)))
else:
    write_reports(sys.argv[2])
