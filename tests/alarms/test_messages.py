"""Messages: the line's name, the language, and a fault in the wording."""

import re

from dlr.alarms.messages import Figures
from dlr.texts import Language
from tests.support.alarms import Watch
from tests.support.grids import line, section

NAME = "ВЛ 110 кВ Северная — Промышленная II цепь с отпайками"


def test_russian_messages_have_the_whole_name_and_russian_numbers():
    low_span = line(name=NAME, sections=[section(id="1", clearance_temperature_c=80)])
    watch = Watch(language="ru", lines=[low_span])
    changes = watch.run(60, 1300) + watch.run(600, 100)
    raised = {alarm.kind: alarm.message for alarm in changes if alarm.event == "raised"}
    assert re.match(f"{NAME}: ток 1\xa0300 А выше аварийно допустимого тока 9", raised["emergency"])
    assert "по габариту 80,0 °C" in raised["clearance"]
    assert len(changes) == 12
    for alarm in changes:
        assert alarm.message.startswith(f"{NAME}: ")
        assert set(re.findall("[A-Za-z]+", alarm.message)) <= {"II", "C"}


def test_two_lines_of_one_name_are_told_apart():
    watch = Watch(lines=[line(id="A", name="River"), line(id="B", name="River\n")])
    assert [alarm.line_name for alarm in watch.run(40, 850)] == ["River (A)", "River (B)"]


def test_an_alarm_whose_figures_fail_is_raised_and_cleared_in_plain_words(monkeypatch, caplog):
    monkeypatch.setattr(Figures, "admissible", lambda _: 1 / 0)
    watch = Watch(lines=[line(name="River")])
    assert [alarm.message for alarm in watch.run(40, 850) + watch.run(60, 100)] == [
        "Line River has the alarm approaching.",
        "Line River no longer has the alarm approaching.",
    ]
    assert "ZeroDivisionError" in caplog.text


def test_a_language_that_fails_altogether_loses_no_alarm(monkeypatch):
    watch, filled = Watch(language="ru"), Language.filled
    monkeypatch.setattr(
        Language, "filled", lambda say, *text: filled(say, *text) if say.code == "en" else {}["x"]
    )
    (alarm,) = watch.run(40, 100, None)
    assert (alarm.message, alarm.cause) == ("Line L1 has the alarm telemetry_lost.", "north")
