"""A message keeps its cause, remedy and key apart wherever it travels."""

import json
import pickle
from dataclasses import replace

import fmqr_core as fq
from fmqr_core.errors import InputError, Message

NOTE = Message("It is short.", "Widen the dates.", key="short")


def parts(message):
    return str(message), message.cause, message.remedy, message.key


def test_a_message_is_its_whole_text():
    assert json.dumps(NOTE) == '"It is short. Widen the dates."'
    assert parts(NOTE.after("A: "))[1:] == ("A: It is short.", "Widen the dates.", "short")
    assert parts(InputError("It is short.").message) == ("It is short.", "It is short.", "", "")


def test_an_error_comes_back_whole_from_another_process():
    error = pickle.loads(pickle.dumps(InputError(NOTE.cause, NOTE.remedy, key=NOTE.key)))
    assert (str(error), parts(error.message)) == (NOTE, parts(NOTE))


def test_a_project_keeps_the_parts_of_its_notes(tmp_path):
    fq.save_project(replace(fq.load_dataset("demo"), notes=(NOTE,)), tmp_path / "a.fmqr")
    assert parts(*fq.open_project(tmp_path / "a.fmqr").panel.notes) == parts(NOTE)
