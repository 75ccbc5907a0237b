import base64
import datetime as dt
import re

import pytest

import lifetools as lt
from lifetools._reports.page import Picture
from support import ROOT

PYTHON = re.compile(r"\w=|\blt\.|table\[|\w\(\)|\bC\(")


def upload(bench, folder, name, content):
    (folder / name).write_bytes(content)
    item = {
        "name": name,
        "type": "",
        "size": len(content),
        "content": memoryview(content),
        "last_modified": dt.datetime.now(dt.UTC),
    }
    return bench.set(upload=[item])


def run_code(bench, capsys):
    capsys.readouterr()
    exec(bench.code, names := {})
    return names, capsys.readouterr().out


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lt.explore.workbench()


def test_it_opens_on_the_motorettes_and_offers_their_report(bench):
    assert "0.83794" in bench.readout and "image/png" in bench._repr_mimebundle_()[0]
    bench._buttons["Make the report"]()
    assert "47418" in base64.b64decode(re.search(r'base64,([^"]+)', bench._download.value)[1]).decode()
    bench.set(dist="lognormal")
    assert (bench.readout, bench.picture, bench.code, bench._download.value) == ("", b"", "", "")


@pytest.mark.parametrize(
    ("choices", "expected"),
    [
        ({"data": "batteries", "time": "cycles", "method": "curves", "by": "batch"}, "Chi-square 0.04855"),
        ({"data": "cracks", "lower": "lower", "upper": "upper", "count": "count", "method": "curves"}, "Turnbull"),
        ({"data": "fans"}, "10.177"),
        ({"data": "fans", "method": "few"}, "28703"),  # 344,440 hours and 12 failures
        ({"data": "armature_bars", "method": "modes", "mode": "mode"}, "5.602"),
        ({"data": "valve_seats", "time": "days", "status": "replaced", "id": "engine", "method": "repairs",
          "period": "365"}, "553.64"),
        ({"data": "infections", "time": "stop", "entry": "start", "status": "infected", "id": "patient",
          "method": "cox", "covariate1": "treatment", "covariate2": "age"}, "0.30993"),
        ({"data": "veteran", "time": "days", "status": "died", "method": "cox", "strata": "cell_type",
          "covariate1": "treatment", "law1": "{}", "use1": "", "covariate2": "karnofsky"}, "-317.581"),
        ({"data": "capacitors", "covariate1": "voltage", "law1": "log({})", "use1": "200,5",
          "covariate2": "temperature", "law2": "C({})", "use2": "180", "interaction": True}, "-243.518"),
    ],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore:This curve has no limits")
def test_the_code_shown_gives_the_result_shown(bench, capsys, choices, expected):
    bench.set(**choices).analyse()
    assert not bench.errors and expected in bench.readout and bench.picture
    assert expected in run_code(bench, capsys)[1]


def test_an_error_is_a_sentence_and_keeps_the_choices(bench, tmp_path, capsys):
    upload(
        bench,
        tmp_path,
        "a.csv",
        b"hours;failed;temperature\n1,250;2;150\n2,500;1;150\n3,125;2;150\n0,500;2;150\n".replace(b"0,500", b"1,500"),
    )
    assert "“Decimal mark: Comma: 1,5”" in bench.errors["data"] and 'role="alert"' in bench._messages["data"].value
    bench.set(decimal=",", time="hours", status="failed", covariate1="temperature", use1="130")
    assert "coded 1 and 2" in bench.errors["roles"] and "data" not in bench.errors
    assert "same for every unit" in bench.set(coding=("equals", 2)).analyse().errors["model"]
    assert "data" in bench.set(decimal=None).errors and not bench.set(decimal=",").errors.get("roles")
    assert [bench.controls[name].value for name in ("time", "covariate1", "use1")] == ["hours", "temperature", "130"]
    assert not bench.set(covariate1=None, dist="exponential").analyse().errors
    assert run_code(bench, capsys)[0]["fit"].distribution().mean == pytest.approx(8.375 / 3)


def test_a_workbook_offers_its_sheets(bench, tmp_path):
    upload(bench, tmp_path, "b.ods", (ROOT / "tests/files/samples/book.ods").read_bytes())
    assert "Choose" in bench.errors["data"]
    bench.set(
        sheet="Fatigue",
        time="kcycles",
        status="failed",
        covariate1="stress",
        law1="log({0}) + I(log({0})**2)",
        use1="80",
    ).analyse()
    assert "133.37" in bench.readout


def test_text_from_the_file_stays_text(bench, tmp_path, capsys):
    name = "x`)+I(1/0)+'<img src=x>$\\q$"
    rows = (
        lt.load("leukemia").replace({"control": "<img src=y>'"}).rename(columns={"treatment": name}).to_csv(index=False)
    )
    upload(bench, tmp_path, "it's.csv", rows.encode()).set(time="weeks", status="relapsed")
    for choices in ({"method": "curves", "by": name}, {"method": "cox", "covariate1": name, "law1": "{}", "use1": ""}):
        assert not bench.set(**choices).analyse().errors
        assert not any("<img" in view.value for view in bench._views.values())
        assert run_code(bench, capsys)[0]["life"].units == 42


def test_every_choice_gives_a_result_or_a_sentence(bench, monkeypatch):
    monkeypatch.setattr("lifetools._workbench.analysis.drawn", lambda text, _: Picture(text, b"", {}))
    for name, control in bench.controls.items():
        for value in getattr(control, "_options_values", ()):
            before = {key: other.value for key, other in bench.controls.items() if key != "upload"}
            bench.set(**{name: value}).analyse()
            assert bool(bench.code) != ("model" in bench.errors), (name, value)
            assert not PYTHON.search(" ".join(bench.errors.values())), bench.errors
            bench.set(**before)


def test_a_choice_does_not_outlive_its_column(bench, tmp_path):
    def chosen():
        return {
            name: bench.controls[name].value for name, start in bench._defaults.items()
        }.items() - bench._defaults.items()

    bench.set(covariate1="failed")
    assert chosen() == {("time", "hours"), ("status", "failed"), ("covariate1", "failed")}
    upload(bench.reset(), tmp_path, "a.csv", b"hours,temperature,Voltage,a,b\n5,300,1,2,1\n3,310,2,1,1\n1,330,3,2,2\n")
    assert chosen() == {("time", "hours")}  # suggested anew
    bench.set(law1="log({})", use1="2", covariate1="Voltage", time="hours", coding=("equals", 2), status="a")
    assert len(chosen()) == 6
    assert chosen() >= {("law1", "log({})")} and bench.set(status="b").controls["coding"].label.startswith("1, yes")
    bench.set(header="none")  # now the columns have other names
    assert chosen() == {("header", "none")}
    assert bench.set(data="capacitors") and chosen() == {("time", "hours"), ("status", "failed")}


def test_an_unset_list_says_none(bench):
    assert bench.controls["count"].label == bench.set(status=None).controls["status"].label == "(none)"
    bench.controls["time"].index = 0  # as the browser sets it
    assert (bench.controls["time"].index, bench.controls["time"].value) == (0, None)


def test_a_fleet_is_given_the_date_on_which_its_survivors_were_last_seen(bench, tmp_path, capsys):
    upload(bench, tmp_path, "f.csv", b"in,out,broke\n2020-01-01,2020-01-11,1\n2020-01-01,,0\n2020-01-06,,0\n")
    bench.set(time="out", start="in", status="broke", unit="days", dist="exponential")
    assert "“Still running on or at”" in bench.errors["roles"]
    assert "must be a date" in bench.set(until="soon").errors["roles"]
    assert not bench.set(until="2020-01-31").analyse().errors
    assert run_code(bench, capsys)[0]["fit"].distribution().mean == pytest.approx(10 + 30 + 25)


@pytest.mark.parametrize(
    ("content", "choices", "control"),
    [
        (b"1,2\n3,4\n", {}, "“Header”"),
        (b"life,load\nhours,kN\n1,2\n3,4\n", {}, "“Header: Lines 1 and 2”"),
        (b"id,t\na,5\nb,6\nTotal,11\n", {}, "“Leave out the last: 1 row”"),
        (b"Time, h\n80,3\n7,5\n", {}, "“Separator: Semicolon”"),
        (b"d,x\n03/04/2024,1\n", {}, "“Dates: Day first”"),
        (b"t;x\n4;120;1\n9;250;0\n", {}, "“Row names: No”"),
        ("Größe,x\n1,2\n".encode("cp1252"), {}, "“Encoding”"),
        (b"t,s\n5,1\n6,2\n", {"time": "t", "status": "s"}, "“In which”"),
        (b"t,s\n5,a\n6,b\n", {"time": "t", "status": "s"}, "“In which”"),
        (b"t,s\n>5,1\n6,1\n", {"time": "t", "status": "s"}, "“Status”"),
        (b"t,s\n5,1\n6,2\n", {"time": "t", "start": "s"}, "“Age at entry”"),
        (b"t,s\n5,1\n6,2\n", {"lower": "t"}, "“and by”"),
        (b"t,s\n2024-01-02,1\n", {"time": "t"}, "“Start date”"),
        (b"t,s\n1:00:00,1\n", {"time": "t"}, "“Unit, for dates”"),
        (b"t,s\n0,1\n6,2\n", {"time": "t"}, "“Distribution: Normal”"),
        (b"t,s\n6,1\n6,2\n", {"time": "t"}, "“Distribution”"),
        (b"t,s\n5,1\n6,2\n7,3\n8,hot\n", {"time": "t", "covariate1": "s"}, "“Factor”"),
        (b"t,s\n5,1\n6,2\n7,3\n", {"time": "t", "covariate1": "s", "method": "cox"}, "“Kaplan-Meier and log-rank”"),
        (b"t,s\n<5,1\n6,2\n7,3\n", {"time": "t", "covariate1": "s", "method": "cox"}, "“Regression, with"),
    ],
)
def test_a_message_names_a_control_and_no_python(bench, tmp_path, content, choices, control):
    upload(bench, tmp_path, "a.csv", content).set(**choices).analyse()
    said = " ".join(re.sub("<[^>]*>", "", message.value) for message in bench._messages.values())
    assert control in said and not PYTHON.search(said), said


def test_a_refusal_names_the_method_that_can_go_on(bench, tmp_path, capsys):
    upload(bench, tmp_path, "none.csv", b"hours,failed\n500,0\n500,0\n800,0\n1000,0\n")
    assert "“Few failures, or none”" in bench.set(time="hours", status="failed").analyse().errors["model"]
    assert (
        "For “Known Weibull shape”, type one number" in bench.set(method="few", shape="two").analyse().errors["model"]
    )
    assert "761.66" in bench.set(shape="2").analyse().readout and "761.657" in run_code(bench, capsys)[1]
    bench.set(data="valve_seats", time="days", status="replaced", id="engine")
    assert "“Repairable systems”" in bench.errors["roles"] and not PYTHON.search(bench.errors["roles"])
    assert not bench.set(method="repairs").analyse().errors
    bench.set(data="armature_bars", time="hours", status="failed")
    assert "“Failure mode”" in bench.set(method="modes", mode=None).analyse().errors["model"]


def test_what_the_library_asks_for_can_be_chosen(bench, tmp_path, capsys):
    upload(bench, tmp_path, "a.csv", b"made,hours,failed,n\n24/01/15,10,1,2\n24/02/16,30,0,5\n")
    bench.set(dayfirst="year", time="hours", dist="exponential").set(status=None, count=None)
    assert "“Status: (all failed)”" in bench.errors["roles"]
    assert "“Count: (one for each row)”" in bench.set(status=True).errors["roles"]
    found = run_code(bench.set(count=1).analyse(), capsys)[0]
    assert found["fit"].distribution().mean == pytest.approx(20) and found["table"]["made"][0].year == 2024
    assert bench.readout.startswith("Percentiles at use, with 95% likelihood limits")
    bench.set(data="heart_transplant", id="patient", entry="start", time="stop", status="died")
    assert "“If a covariate changes: Damage adds up”" in bench.set(covariate1="transplant").analyse().errors["model"]
    assert "history='hazard'" in bench.set(history="hazard").analyse().code


def report_of(bench):
    bench._buttons["Make the report"]()
    return base64.b64decode(re.search(r'base64,([^"]+)', bench._download.value)[1]).decode()


def test_plain_roles_are_suggested(bench, tmp_path):
    upload(bench, tmp_path, "field.csv", b"Hours,Censored,Count\n100,0,1\n300,0,2\n500,1,40\n").analyse()
    assert "time='Hours', count='Count', censored='Censored'" in bench.code and "43 units" in bench.readout
    bench.set(data="cracks").analyse()
    assert "167 units" in bench.readout
    upload(bench, tmp_path, "two.csv", b"hours,cycles\n1,2\n3,5\n")
    assert bench.controls["time"].value is None


@pytest.mark.parametrize("method", ["regress", "curves"])
def test_the_report_names_its_file_and_no_python(bench, tmp_path, method):
    content = lt.data_file("motorettes").read_bytes()
    upload(bench, tmp_path, "oven <2>.csv", content).set(method=method, covariate1="temperature", use1="130")
    page = report_of(bench)
    assert "<h1>Life data report: oven &lt;2&gt;.csv</h1>" in page
    assert 'download="oven &lt;2&gt;-report.html"' in bench._download.value
    assert not PYTHON.search(re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.S))


def test_a_row_has_the_number_that_a_spreadsheet_gives_it(bench, tmp_path):
    upload(bench, tmp_path, "bad.csv", b"Oven test\n\nhours,failed\n100,1\n\n200,maybe\n300,0\n")
    bench.set(time="hours", status="failed")
    assert "maybe in row 6" in bench.readout


def test_a_warranty_chart_is_recognised_and_its_report_leads_with_the_forecast(bench, tmp_path, capsys):
    """The exponential rate is about 40 returns in 1,980 months of service, and 1,960 units are still running."""
    upload(bench, tmp_path, "returns.csv", b"Month,Sold,Jan,Feb\nJan,1000,10,20\nFeb,1000,,10\n")
    assert bench.controls["method"].value == "warranty" and bench.controls["time"].layout.display == "none"
    assert "running totals. If they are, choose “Each cell has: A running total”" in bench.errors["roles"]
    bench.set(cumulative=False)
    assert "middle of the month" in bench._views["roles"].value
    bench.set(dist="exponential", period="1").analyse()
    names, _ = run_code(bench, capsys)
    assert names["fit"].forecast(1)["estimate"].item() == pytest.approx(1960 * 40 / 1980, rel=0.02)
    bench._buttons["Make the report"]()
    page = base64.b64decode(re.search(r'base64,([^"]+)', bench._download.value)[1]).decode()
    words = re.sub("<[^>]*>", " ", page)
    assert re.search(r"The answer\s+Of the units that are still running, 39\.\d are expected to fail", words)
    assert "Not drawn" not in words and not PYTHON.search(words.partition("The answer")[2] + bench.readout)


def test_a_regression_gives_a_forecast_if_a_period_is_typed(bench):
    assert "16.3 are expected to fail in the next 8760 hours" in bench.set(data="fans", period="8760").analyse().readout
