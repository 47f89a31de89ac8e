import errno
import os
from pathlib import Path

import pytest

from netsim.storage import whole

RUN = ("run", "paper", "--set", "duration_s=0.3", "--out", "out")


def files():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(("name", "earlier"), [("figures/.ue.pdf", True), (".report.html", False)])
def test_report_on_a_full_disk_is_one_line_and_changes_nothing(command, monkeypatch, name, earlier):
    command(*RUN)
    if earlier:
        Path("out/figures").mkdir()
        Path("out/figures/map.png").write_text(whole.MARK)
    before = files()
    monkeypatch.setattr(whole.secrets, "token_hex", lambda _: "00000000")
    Path(f"out/{name}.00000000.partial").symlink_to("/dev/full")
    status, out, err = command("report", "out")
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "disk is full" in err
    assert files() == before


@pytest.mark.parametrize(
    ("arguments", "refused", "message"),
    [
        (RUN, ("mkdir",), "Error: out cannot be written: Read-only file system"),
        (RUN, ("write_bytes",), "{here}: Read-only file system"),
        (("export", "out"), ("open", "unlink"), "out/trace.csv: Read-only file system"),
    ],
)
def test_read_only_disk_is_reported_under_a_name_that_the_user_knows(command, monkeypatch, arguments, refused, message):
    def refusing(method):
        def call(path, *others, **options):
            if ".partial" in str(path):
                raise OSError(errno.EROFS, os.strerror(errno.EROFS), str(path))
            return method(path, *others, **options)

        return call

    command(*RUN)
    before = files()
    for name in refused:
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    status, _, err = command(*arguments)
    assert status and err.count("\n") == 1
    assert message.format(here=Path.cwd()) in err
    assert files() == before
