import csv

import pyarrow as pa

from analysis import export
from netsim.config.scenario import Scenario
from netsim.storage.folder import ResultWriter


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    names = ["=1+1", "-a", " @b", "\t+c", 'Süd, "x"\n=y', "a-b"]
    values = [-0.1, float("nan"), None, 1 / 3, -2.0, 1e-30]
    rows = pa.table({"ue": pa.array(names).dictionary_encode(), "group": names, "power_dbm": values})
    with ResultWriter(tmp_path / "out") as writer:
        writer.append("trace", rows)
        writer.append("trace", rows)
        writer.append("events", rows.slice(0, 0))
        trace, events = export(writer.finish(Scenario(), {}, {}, []))
    with trace.open(encoding="utf-8-sig", newline="") as file:
        header, *found = csv.reader(file)
    safe = ["'=1+1", "'-a", "' @b", "'\t+c", *names[4:]]
    assert header == ["ue", "group", "power_dbm"]
    assert [row[:2] for row in found] == [[name, name] for name in safe] * 2
    assert [float(row[2]) if row[2] else None for row in found] == [-0.1, None, None, 1 / 3, -2, 1e-30] * 2
    assert trace.read_bytes().startswith(b"\xef\xbb\xbf")
    assert events.read_bytes() == b'"ue","group","power_dbm"\n'
