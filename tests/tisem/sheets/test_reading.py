"""Tables as people save them: the same scenario, or a message that names the cause."""

import datetime as dt
import io
import json
import shutil
import subprocess
import zipfile

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

import tisem
from tests.shuttles import shuttle
from tisem.cli import main
from tisem.report.workbook import as_workbook
from tisem.schemas import limits
from tisem.sheets import read_files
from tisem.sheets.template import template

ROADS = {name: shuttle()["scenario"][name] for name in ("links", "nodes")}
FLEET = "id,available,passengers,boarding_h,hire_cost\nbüs,10,50 to 55,0.05,1250.5\n"
BUS = {
    "id": "büs",
    "available": 10,
    "passengers": [50, 55],
    "boarding_h": 0.05,
    "hire_cost": 1250.5,
}


def read(files, into=ROADS, start_time=None):
    contents = [(name, c if isinstance(c, bytes) else c.encode()) for name, c in files.items()]
    return read_files(contents, into, start_time)


def workbook(*rows, name="Sheet1"):
    book, file = Workbook(), io.BytesIO()
    book.active.title = name
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        FLEET,
        FLEET.encode("utf-8-sig"),
        FLEET.encode("utf-16"),
        FLEET.replace("\n", "\r\n").encode("cp1252"),
        FLEET.replace("\n", "\r"),
        FLEET.replace(",", "\t"),
        "sep=;\n" + FLEET.replace(",", ";").replace(".", ","),
        "Our fleet, as of May,,,\n\n" + FLEET.replace("\n", "\n,,,\n"),
        'ID;Available;Seats;Boarding (min);Hire cost;Notes\nbüs;10;50–55;3;"1.250,50 €";new\n',
        'id,available,passengers,boarding_h,hire_cost\n büs ,10.0,50-55,12:03:00 AM,"$1,250.50"\n',
        workbook(
            ["Fleet"], [], [None, *BUS], [None, "büs", 10.0, "50 to 55", dt.time(0, 3), 1250.5]
        ),
    ],
)
def test_every_usual_way_of_saving_gives_the_same_fleet(content):
    assert read({"export": content}).scenario["vehicle_types"] == [BUS]


def crowd(**cells):
    own = {"id": "a", "from_node": "gate", "to_node": "station", "people": 5} | cells
    return ";".join(own) + "\n" + ";".join(map(str, own.values())) + "\n"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (crowd(people="1.400"), "crowds.csv, row 2, column D (people): 1.400 could be thousands"),
        (crowd(people="1,400", egress_h="0,5"), "could be thousands"),
        (crowd(people="many"), "Expected a number"),
        (crowd(people="=A1*2"), "formula"),
        (crowd(people="#REF!"), "error"),
        (crowd(people="20 to 18"), "column D (people): The interval is upside down"),
        (crowd(people=""), "row 2: It has no people"),
        (crowd(to_node="statoin"), "column C (to_node): Unknown node 'statoin'. Did you mean"),
        (crowd(leave_by_h="23:30"), "--start-time"),
        (crowd(max_wait_min="3:30"), "hours or minutes"),
        (crowd(egress_h=1, egress_min=60), "say the same"),
        (crowd(wheelchair="perhaps"), "yes or no"),
        (crowd() + "a;gate;gate;6\n", "row 3, column C (to_node): Row 2 has the same id"),
        (crowd() + ";;;6\n", "row 3, column A (id): It has no id"),
        ("id,people\na,1,400\n", "more cells than the header"),
        ('id,people\n"a,5\nb,6\n', "never closed"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0", ".xls"),
        (workbook(["id", "people"], ["a", 1.4]), "If 1400 is meant"),
        (workbook(["id", "people"], ["a", dt.date(2027, 10, 12)]), "write it as 10 to 12"),
        (
            workbook(["id", "people"], ["a", "=2*700"]),
            "sheet Sheet1, row 2, column B (people): Its",
        ),
        (workbook(["id", "people"])[:-30], "damaged"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_cell_and_its_cause(content, said):
    with pytest.raises(tisem.InvalidInputError) as refusal:
        read({"fleet.csv": FLEET, "crowds.csv": content})
    assert said in refusal.value.faults[0].detail and refusal.value.faults[0].pointer == "/files/1"


def test_an_unknown_column_or_sheet_draws_a_warning():
    sheets = {
        "fleet": [["id", "available", "passengers", "bording_min"], ["bus", 1, 9, 2]],
        "Costs": [["tea"]],
    }
    said = [each.message for each in read({"a.xlsx": as_workbook(sheets)}).warnings]
    assert "column D: Unknown column 'bording_min'. Did you mean 'boarding_min'?" in said[0]
    assert "sheet Costs" in said[1] and "/destinations" in said[2]


def test_times_of_day_count_from_the_start():
    content = crowd(ready_h="10:45 PM", leave_by_h="00:30", max_wait_h="1:15", egress_min="0:15")
    (found,) = read({"crowds.csv": content}, start_time="2027-05-01T22:30:00+02:00").scenario[
        "destinations"
    ]
    assert [found[f"{name}_h"] for name in ("ready", "leave_by", "max_wait", "egress")] == [
        0.25,
        2,
        1.25,
        0.25,
    ]


@pytest.mark.parametrize(
    "attendance",
    ["crowd,people\nA,9\na,7\n", "date,a\nMay,9\nJune,7\n", "event,people\nx,9\ny,7\n"],
)
def test_attendance_gives_the_levels_and_a_crowd_with_just_people_takes_them_too(attendance):
    crowds = crowd(people="") + "b;gate;station;5\n"
    found = read({"fleet.csv": FLEET, "crowds.csv": crowds, "attendance.csv": attendance})
    levels = [
        [(m.level, m.people.high) for m in each.levels]
        for each in tisem.solve(found.scenario).demand
    ]
    assert levels == [[("low", 7), ("high", 9)], [("low", 5), ("high", 5)]]


def test_rows_are_levels_of_a_crowd_and_stops_of_a_line():
    crowds = "id,from,to,level,people,probability\na,gate,station,low,5,40%\na,,,high,9,60%\n"
    files = {
        "1.csv": crowds,
        "2.csv": "id,stop\nred,gate\nred,station\n",
        "3.csv": "id,bays\ngate,2\n",
    }
    scenario = read(files | {"4.csv": FLEET}).scenario
    assert [level["probability"] for level in scenario["destinations"][0]["demand"]] == [0.4, 0.6]
    assert scenario["lines"] == [{"id": "red", "stops": ["gate", "station"]}]
    assert scenario["nodes"][0]["bays"] == 2 and "bays" not in ROADS["nodes"][0]


def test_a_workbook_that_unpacks_to_too_much_or_has_too_many_rows_is_refused():
    with zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(limits.TABLE_UNPACKED_BYTES + 1))
    for content, said in [
        (bomb.getvalue(), "Unpacked"),
        ("people\n" + "5\n" * 101_000, "more rows"),
    ]:
        with pytest.raises(tisem.InvalidInputError, match=said):
            read({"attendance": content})


CELLS = st.sampled_from(
    [
        *("id", "name", "people", "lon", "lat", "level", "probability", "stops", "stop", "crowd"),
        *("to_nodes", "available", "event", "a;b"),
        *(
            "ready_min",
            "arrivals",
            "passengers",
            "from",
            "gate",
            "station",
            "5",
            "1,5",
            "1e999",
            "",
        ),
        *("0:30", "5 to 2", "-", '"', "50% by 1", "\x01", "٣", "²", "1..2", "nan"),
    ]
)


@settings(max_examples=400)
@given(
    st.lists(st.lists(st.lists(CELLS, max_size=5), max_size=4), min_size=1, max_size=3),
    st.sampled_from(",;"),
)
def test_any_table_is_read_or_refused(tables, delimiter):
    files = {f"{n}.csv": "\n".join(map(delimiter.join, rows)) for n, rows in enumerate(tables)}
    try:
        json.dumps(read(files, start_time="22:00").scenario, allow_nan=False)
    except tisem.InvalidInputError as error:
        assert all(fault.pointer.startswith("/files") and fault.detail for fault in error.faults)


@given(st.randoms(use_true_random=True))
def test_any_damage_to_a_workbook_is_read_or_refused(rng):
    with (
        zipfile.ZipFile(io.BytesIO(template())) as old,
        zipfile.ZipFile(new := io.BytesIO(), "w") as archive,
    ):
        damaged = rng.choice(old.namelist())
        for name in old.namelist():
            part = bytearray(old.read(name))
            for _ in range(3 * (name == damaged)):
                part[rng.randrange(len(part))] = rng.choice(b'019<>"Ae-')
            archive.writestr(name, bytes(part))
    try:
        assert read({"a.xlsx": new.getvalue()}, {}).scenario
    except tisem.InvalidInputError as error:
        assert "a.xlsx" in error.faults[0].detail


def test_a_table_given_to_another_command_is_sent_to_read(tmp_path):
    (file := tmp_path / "fleet.csv").write_text(FLEET)
    assert "tisem read" in CliRunner().invoke(main, ["timetable", str(file)]).stderr


@pytest.mark.parametrize("people", ["1.400", "1.000"])
def test_a_point_for_thousands_is_refused_in_json_too(people):
    with pytest.raises(tisem.InvalidInputError, match="is meant"):
        tisem.timetable(
            shuttle({"/destinations/0/demand": {"history": [people, 900], "levels": 1}})
        )
    odd = tisem.timetable(shuttle({"/destinations/0/demand": {"history": [1.4, 90], "levels": 1}}))
    assert "people_not_whole" in {warning.code for warning in odd.warnings}


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice on the PATH")
@pytest.mark.parametrize(("locale", "delimiter", "encoding"), [("de-DE", 59, 1), ("en-US", 44, 76)])
def test_the_template_saved_again_by_libreoffice_is_the_same(tmp_path, locale, delimiter, encoding):
    book = load_workbook(io.BytesIO(template()))
    book["vehicles"]["B3"], book["crowds"]["F3"] = "=4*5", dt.time(0, 15)
    book.save(file := tmp_path / "event.xlsx")
    (settings_file := tmp_path / "user/registrymodifications.xcu").parent.mkdir()
    settings_file.write_text(
        '<oor:items xmlns:oor="http://openoffice.org/2001/registry">'
        '<item oor:path="/org.openoffice.Setup/L10N"><prop oor:name="ooSetupSystemLocale">'
        f"<value>{locale}</value></prop></item></oor:items>"
    )
    as_shown = "1,,0,false,true,true,false,false,-1"
    each_sheet = f"csv:Text - txt - csv (StarCalc):{delimiter},34,{encoding},{as_shown}"
    for form in ("xlsx", each_sheet):
        office = ["soffice", f"-env:UserInstallation={tmp_path.as_uri()}", "--headless"]
        folder = tmp_path / form[:3]
        subprocess.run([*office, "--convert-to", form, "--outdir", folder, file], check=True)
        assert (
            tisem.read_tables(sorted(folder.iterdir())).scenario
            == read({"": template()}, {}).scenario
        )
    assert (";1,5;" if locale == "de-DE" else ",1.5,") in (
        folder / "event-vehicles.csv"
    ).read_text()
