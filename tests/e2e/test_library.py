"""Bundles from a stick into the library."""

import os
import resource
import shutil
import signal
import zipfile
from pathlib import Path

import pytest

from transfer import Machine, script, tree, wait_for, write_tree

FILES = {"experiment.lua": script(), "media/größe.txt": "abc"}


@pytest.fixture
def machine(lab):
    return Machine(lab)


@pytest.fixture
def stick(lab):
    return write_tree(lab.fresh("stick"), {f"task/{name}": text for name, text in FILES.items()})


def write_zip(path, entries, prefix=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(prefix + name if isinstance(name, str) else name, content)
    return path


def sparse(path, size):
    with open(path, "wb") as file:
        file.truncate(size)


def test_bundles_are_found_four_levels_deep_and_nothing_else_is(machine, stick):
    write_tree(stick, dict.fromkeys([
        "a/b/c/deep/Experiment.LUA", "a/b/c/d/deeper/experiment.lua", "task/old/experiment.lua",
        ".Trashes/x/experiment.lua", "$RECYCLE.BIN/x/experiment.lua", "junk.zip", "._mac.zip"],
        "text"))
    write_zip(stick / "flat.ZIP", FILES)
    write_zip(stick / "a/mac.zip", {"mac/media/x": "", "mac/experiment.lua": "",
                                    "__MACOSX/mac/._x": "", ".DS_Store": ""})
    write_zip(stick / "photos.zip", {"a.jpg": ""})
    write_zip(stick / "two.zip", {"a/experiment.lua": "", "ab/experiment.lua": ""})
    (stick / "link").symlink_to("task")
    assert machine.call("find", stick) == [
        ["deep", "a/b/c/deep"], ["mac", "a/mac.zip"], ["flat", "flat.ZIP"], ["task", "task"]]


def test_an_import_runs_without_the_stick_and_has_the_hash_of_its_source(lab, machine, stick):
    write_tree(stick, {"task/.git/x": "", "task/results/p1/run.sqlite": ""})
    expected = lab.simulate(stick / "task").summary["bundleHash"]
    entry = machine.take(stick, "task")
    shutil.rmtree(stick)
    assert (entry.name, entry.version, entry.hash, entry.news) == ("task", "1", expected, "new")
    assert tree(Path(entry.path)) == {name: text.encode() for name, text in FILES.items()}
    summary = machine.run("e/r", bundle=entry.path).summary
    assert (summary["bundleHash"], summary["experiment"]) == (expected, "task")


def test_a_stick_that_is_itself_a_bundle_leaves_its_clutter_behind(machine, stick):
    top = write_tree(stick / "task", {"System Volume Information/x": "", "stimrig-results/x": ""})
    assert machine.call("find", top) == [["task", ""]]
    assert set(tree(Path(machine.take(top, "").path))) == set(FILES)


@pytest.mark.parametrize("prefix", ["", "folder/", "folder\\"])
def test_the_same_content_as_a_zip_is_already_there(machine, stick, prefix):
    first = machine.take(stick, "task")
    write_zip(stick / "other.zip", FILES, prefix)
    assert machine.take(stick, "other.zip") == first._replace(news="already there")
    assert len(machine.bundles) == 1


def test_a_changed_bundle_is_a_new_version_beside_the_old(machine, stick):
    first = machine.take(stick, "task")
    write_zip(stick / "Task.zip", {**FILES, "media/größe.txt": "abd"})
    machine.take(stick, "Task.zip")
    assert [entry[:2] for entry in machine.bundles] == [("Task", "2"), ("task", "1")]
    assert Path(first.path, "media/größe.txt").read_text() == "abc"


def test_importing_again_mends_a_damaged_copy(machine, stick):
    stored = Path(machine.take(stick, "task").path, "media/größe.txt")
    stored.write_text("rot")
    machine.take(stick, "task")
    assert stored.read_text() == "abc"


def test_a_removed_version_stays_only_if_a_run_names_it(machine, stick):
    used = machine.take(stick, "task")
    machine.run("e/r", bundle=used.path)
    unused = machine.take(write_tree(stick, {"task/more": ""}), "task")
    machine.call("remove", used.hash)
    machine.call("remove", unused.hash)
    assert machine.bundles == []
    assert os.listdir(machine.data / "bundles") == [used.hash]
    (stick / "task/more").unlink()
    assert machine.take(stick, "task") == used
    assert "no such bundle" in machine.refusal("remove", "..")


def test_the_first_layout_is_still_read(machine):
    write_tree(machine.data / "bundles/abc", {
        "version.ini": "[bundle]\nname=task\nversion=3\nimported=1700000000\nremoved=false\n"})
    assert machine.call("bundles") == [
        ["task", "3", "abc", f"{machine.data}/bundles/abc/files/task"]]


def zip_link():
    link = zipfile.ZipInfo("link")
    link.create_system, link.external_attr = 3, 0o120777 << 16
    return link


@pytest.mark.parametrize("entry, reason", [
    ("../out", "leads out"), ("/out", "leads out"), ("a\\..\\..\\out", "leads out"),
    ("C:\\out", "leads out"), (zip_link(), "is a link")])
def test_a_bad_zip_is_offered_and_then_refused_with_the_reason(machine, stick, entry, reason):
    write_zip(stick / "bad.zip", {**FILES, entry: "experiment.lua"})
    assert ["bad", "bad.zip"] in machine.call("find", stick)
    assert reason in machine.refusal("import", stick, "bad.zip")
    assert tree(machine.data) == {}


def test_a_zip_that_was_cut_short_is_refused(machine, stick):
    archive = write_zip(stick / "cut.zip", FILES)
    archive.write_bytes(archive.read_bytes()[:-30])
    assert ["cut", "cut.zip"] in machine.call("find", stick)
    assert "whole .zip" in machine.refusal("import", stick, "cut.zip")
    assert tree(machine.data) == {}


@pytest.mark.parametrize("make, reason", [
    (lambda path: path.symlink_to("experiment.lua"), '"odd" is a link'),
    (os.mkfifo, '"odd" is a link or a device'),
    (lambda path: sparse(path, (16 << 30) + 1), "more than 16 GiB")])
def test_a_bad_folder_is_refused_with_the_reason(machine, stick, make, reason):
    make(stick / "task/odd")
    assert reason in machine.refusal("import", stick, "task")
    assert tree(machine.data) == {}


def test_a_write_that_fails_leaves_nothing(machine, stick):
    sparse(stick / "task/big", 1 << 20)
    assert "cannot write" in machine.refusal(
        "import", stick, "task",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 16, 1 << 16)))
    assert tree(machine.data) == {}


def importing(machine, stick):
    """An import that is held still in its first file."""
    sparse(stick / "task/big", 64 << 20)
    process = machine.start("import", stick, "task")
    wait_for((machine.data / "bundles/.scratch/files/task/big").exists, process)
    process.send_signal(signal.SIGSTOP)
    return process


def test_a_pulled_stick_leaves_nothing(machine, stick):
    process = importing(machine, stick)
    shutil.rmtree(stick)
    process.send_signal(signal.SIGCONT)
    assert "was pulled out" in machine.failure(process)
    assert tree(machine.data) == {}


def test_a_cancel_leaves_nothing(machine, stick):
    process = importing(machine, stick)
    process.send_signal(signal.SIGUSR1)
    process.send_signal(signal.SIGCONT)
    assert "cancelled" in machine.failure(process)
    assert tree(machine.data) == {}


def test_what_a_kill_leaves_is_not_listed_and_the_next_import_clears_it(machine, stick):
    with importing(machine, stick) as process:
        process.kill()
    assert machine.bundles == []
    (stick / "task/big").unlink()
    entry = machine.take(stick, "task")
    assert os.listdir(machine.data / "bundles") == [entry.hash]
    assert set(tree(Path(entry.path))) == set(FILES)
