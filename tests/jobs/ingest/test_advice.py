"""Following a refusal's advice, as printed, gives the right values or another refusal."""

import re
import shlex
import tomllib

import pytest

import tilthouse as python
from jobs.cli import main
from jobs.ingest.advising import keep_working_advice
from jobs.readers.advice import Advice
from jobs.readers.files.source import FileError, unpack
from jobs.readers.parse.layout import Options
from jobs.readers.rewording import in_keys, in_python_words
from tests.support.feeds import no_results  # noqa: F401
from tests.support.stations import made_up

pytestmark = [pytest.mark.one_writer, pytest.mark.topics()]
SKY = made_up(10, 20, first="2021-03-01", days=3)
FLAG_WITH_VALUE = r"""--[a-z-]+ (?:"[^"]*"|'[^']*'|(?!(?:and|or|with)\b)[-+\w][\w:/.+-]*(?<!\.))"""
GHI_WH_M2_DAY = "select 24 * sum(ghi_w_m2 * duration_s) / sum(duration_s) from radiation where ghi_w_m2 is not null"


def advised(message):
    """Each run of flags with values, as a shell would split it."""
    return [shlex.split(flags) for flags in re.findall(rf"{FLAG_WITH_VALUE}(?: {FLAG_WITH_VALUE})*", message)]


def test_advice_that_repeats_a_flag_or_leads_back_to_a_refusal_is_not_shown(tmp_path):
    refusals = {
        "start": FileError("Too dim."),
        "center": FileError("Too bright.", advice=[Advice("Give", label="start")]),
        "instant": FileError("Something else."),
    }

    def attempt(options):
        if options.label in refusals:
            raise refusals[options.label]

    (tmp_path / "file.csv").write_text("x")
    tried = [Advice("Give", label=label) for label in ("start", "center", "instant", "end")]
    error = FileError("Too dim.", advice=[*tried, Advice("Give", decimal="comma"), Advice("Or give", timezone=None)])
    keep_working_advice(error, unpack(tmp_path / "file.csv")[0], Options(decimal="comma"), attempt)
    assert str(error) == "Too dim. Give --label instant. Give --label end. Or give --timezone."


@pytest.mark.parametrize("header", ["G (a=b)", 'Rad "A" $1!', "Radiación d'été"])
def test_advice_keeps_a_header_as_it_is_in_every_wording(header):
    advice = str(Advice("Give", columns={header: "ghi:W/m2", "T": "temp_air"}, timezone="-04:00", step_min=7.5))
    columns = [f"{header}=ghi:W/m2", "T=temp_air"]
    flags = ["--column", columns[0], "--column", columns[1], "--timezone", "-04:00", "--step", "7.5"]
    assert shlex.split(advice[5:-1]) == flags
    arguments = {"columns": {header: "ghi:W/m2", "T": "temp_air"}, "timezone": "-04:00", "step_min": 7.5}
    assert eval(f"dict({in_python_words(advice)[5:-1]})") == arguments
    keys = tomllib.loads(in_keys(advice)[5:-1].replace(" and ", "\n"))
    assert keys == {"columns": columns, "data_timezone": "-04:00", "step": 7.5}


@pytest.mark.usefixtures("no_results")
def test_a_watched_folder_and_python_are_advised_in_their_own_words(tilthouse):
    rows = SKY.frame()[2:22].iloc[:, :2]
    rows.iloc[:, 0] = "01/03/2021" + rows.iloc[:, 0].str[10:]
    feed = '[feeds.logger]\nfolder = "inbox"\nsettle_s = 0\nlat = 10\nlon = 20\n'
    tilthouse.set(feed)
    (tilthouse.folder / "inbox").mkdir()
    rows.to_csv(path := tilthouse.folder / "inbox" / "day.csv", index=False)

    said = tilthouse("run", "logger", code=1).err
    assert "--" not in said
    tilthouse.set(feed + re.search(r'date_order = "\w+"', said)[0])
    tilthouse("run", "logger")
    assert tilthouse.value("select any_value(month(start_utc)) from radiation") == 3

    with pytest.raises(python.TilthouseError, match='date_order="dmy"'):
        python.read(path, latitude_deg=10, longitude_deg=20)


CASES = {
    "langley_3days.csv": ("--lat 40.4 --lon -3.7 --column SI=ghi", 6040),
    "jcm2_unlabelled.csv": ("--lat 52.1 --lon 5.18", 2565),
    "one_month_accumulated.csv": ("--lat 40.4 --lon -3.7", 3854),
    "FALN_Agrimet_daily_raw_2015.csv": ("--lat 39.4575 --lon -118.7739 --column SR=ghi", 5174),
}


def follow(tilthouse, capsys, path, flags, refusals=()):
    """The mean daily GHI that each chain of advice ends with; None where it ends with a refusal."""
    with pytest.raises(SystemExit) as ending:
        main(["-w", str(tilthouse.folder), "ingest", str(path), *flags, "--no-refresh"])
    said = capsys.readouterr().err
    assert "unexpectedly" not in said
    if not ending.value.code:
        ghi = tilthouse.value(GHI_WH_M2_DAY)
        tilthouse("undo", "--no-refresh")
        return [ghi]
    assert said not in refusals, flags
    onward = [more for more in advised(said) if "HEADER" not in " ".join(more) and "RS=" not in " ".join(more)]
    ends = [follow(tilthouse, capsys, path, [*flags, *more], (*refusals, said)) for more in onward]
    return [end for chain in ends for end in chain] or [None]


@pytest.mark.parametrize("name", CASES)
def test_the_first_advice_for_a_known_case_gives_its_right_values(tilthouse, capsys, samples, name):
    flags, right = CASES[name]
    tilthouse.set("")
    assert follow(tilthouse, capsys, samples / "cases" / name, flags.split())[0] == pytest.approx(right, rel=0.02)


def test_no_refused_sample_is_advised_in_a_circle(tilthouse, capsys, samples, read):
    tilthouse.set("")
    refused = 0
    for path in sorted(samples.rglob("*.*")):
        if path.stat().st_size > 1_000_000 or path.parent.name == "grids":
            continue
        try:
            read(path, at=(19.4, -99.1))
        except FileError:
            refused += 1
            follow(tilthouse, capsys, path, ["--lat", "19.4", "--lon", "-99.1"])
    assert refused > 10
