"""No name that a release offered has gone. stored/README.md says where the lists come from."""

import json
from pathlib import Path

import pytest

import names

pytestmark = pytest.mark.parametrize(
    "release", sorted((Path(__file__).parent / "stored").glob("[0-9]*")), ids=lambda p: p.name)
TRIAL = "addTrial { stop = { t = 0.1 }, cross { start = { t = 0 } } }"


def words(release, subject):
    return sorted(names.read(release / "words.txt")[subject])


def test_every_listed_name_is_still_offered(lab, release):
    released = names.spelled_out(names.read(release / "names.txt"))
    assert "property cross: alpha" in released
    assert sorted(released - names.spelled_out(names.offered(lab))) == []


def test_every_template_is_still_there(lab, release):
    lab.check("".join(f'assert(#getTemplate("{name}") > 0)\n'
                      for name in words(release, "template script")) + TRIAL)


def test_every_alias_still_names_its_key(lab, release):
    aliases = dict(word.split("=", 1) for word in words(release, "key aliases"))
    run = lab.simulate("".join("""addTrial { preTrialInterval = 0,
        keyPress { listenKeyNames = "%s", start = { t = 0 }, report = "responseKey" } }
        """ % alias for alias in aliases))
    # results.csv puts a quote before what a spreadsheet would take for a formula.
    assert [row["keyPress.responseKey"].lstrip("'") for row in run.results] == [*aliases.values()]


def test_every_kind_of_input_is_still_read(lab, release):
    rows = ["1,0.05," + word.replace("=", ",").replace("_", " ")
            for word in words(release, "inputs kinds")]
    lab.simulate(TRIAL, "--rig", release / "every-key.ini", inputs=rows, status=3)


def test_every_cue_is_still_read(lab, release):
    lab.check("".join("""addTrial { cross { start = { t = 0 }, stop = { %s } },
        keyPress { name = "key", listenKeyNames = "j", start = { t = 0 } },
        keyPress { name = "scanner", listenKeyNames = "5", start = { t = 0 },
                   registerTrigger = true, syncExperiment = true } }
        """ % cue for cue in words(release, "cue fields")))


def test_a_type_may_still_declare_all_that_it_could(lab, release):
    properties = [f'a_{kind} = {{ kind = "{kind}" }}' for kind in words(release, "type kinds")]
    properties += [f'{limit} = {{ kind = "number", range = "{limit}" }}'
                   for limit in words(release, "type ranges")]
    functions = [f"{name} = function() end" for name in words(release, "type functions")]
    lab.check(TRIAL, files={"types/probe.lua": """return { help = "", records = {}, maxItems = 9,
        endsOnItsOwn = true, sleepable = false, usesPointer = true, %s, properties = { %s,
        side = { kind = "choice", choices = { "a" }, default = "a", many = true, required = false,
                 adjustable = true, help = "" } } }""" % (", ".join(functions),
                                                         ", ".join(properties))})


def test_every_setting_of_a_rig_file_means_what_it_did(lab, release):
    now = lab.simulate(TRIAL, "--rig", release / "every-key.ini").summary["rig"]
    for section, then in json.loads((release / "every-key.json").read_text()).items():
        assert {key: now[section][key] for key in then} == then


def test_every_choice_in_a_rig_file_is_still_read(lab, release):
    for section, key in ("screen", "stereo"), ("photodiode", "corner"):
        for choice in words(release, f"rig {key}"):
            run = lab.simulate(TRIAL, rig=f"[{section}]\n{key} = {choice}\n")
            assert run.summary["rig"][section][key] == choice
    lab.simulate(TRIAL, rig="[gamma_table]\n0 = 0\n0.5 = 0.73 0.72 0.75\n1 = 1\n")


def newly_taken(lab, release, subjects):
    then, now = names.read(release / "names.txt"), names.offered(lab)
    return sorted({name for subject in subjects for name in now.get(subject, [])
                   if name not in then.get(subject, [])})


@pytest.mark.parametrize("way", ["property", "record", "quick"])
def test_a_type_keeps_a_name_that_the_core_has_taken_since(lab, release, way):
    groups = "element marker vary visual display placement handler release device pointer".split()
    for name in newly_taken(lab, release, [f"{kind} {group}" for group in groups
                                           for kind in ("property", "record")]):
        given, body = {
            "property": (f"{name} = 7,", 'properties = { NAME = { kind = "number" } }'),
            "record": ("", 'properties = {}, records = { NAME = "" }, '
                           "close = function(this) this.NAME = this.NAME or 7 end"),
            "quick": (f"{name} = 7,", "open = function(this) assert(this.NAME == 7) end")}[way]
        run = lab.simulate(
            'addTrial { stop = { t = 0.1 }, probe { %s start = { t = 0 }, report = "%s" } }'
            % (given, name), files={"types/probe.lua": """return { %s, usesPointer = true,
              runFrame = function() end, onInput = function() end, simulate = function() end }
              """ % body.replace("NAME", name)})
        assert run.results[0][f"probe.{name}"] == "7"


def test_no_new_global_takes_the_name_of_a_type_that_a_bundle_may_have(lab, release):
    taken = [name for name in newly_taken(lab, release, ["global script"]) if "." not in name]
    lab.check(TRIAL, files={f"types/{name}.lua": "return {}" for name in [*taken, "probe"]})
