import codecs
import os
from pathlib import Path

import pytest
import yaml

from zoho_access.access_file.load import find_files, is_access_file_name, load, load_bytes
from zoho_access.model.errors import InputError

CLEAN = """# Team
users:
  - email: a@example.com
    last_name: Müller
    fields:
      city: Lyon

  - b@example.com
"""
SAVED = {
    "mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "converted twice": CLEAN.replace("\n", "\r\r\n").encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace("  ", "\t").encode(),
    "tabs, aligned after a dash": CLEAN.replace("\n  ", "\n\t").replace("\t    city", "\t\t\tcity").encode(),
    "tab on a blank line": CLEAN.replace("\n\n", "\n\t\n").encode(),
    "no-break spaces": CLEAN.replace("  ", "\xa0\xa0").replace(": ", ":\xa0").encode(),
    "no-break space before a comment": CLEAN.replace("Müller", "Müller\xa0\xa0# maiden name").encode(),
    "empty document after": (CLEAN + "---\n").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(way):
    assert load_bytes({"a": SAVED[way]}) == load_bytes({"a": CLEAN.encode()})


@pytest.mark.parametrize(
    "name",
    [
        "Иванов".encode("cp1251"),
        "Νίκος".encode("cp1253"),
        "王伟".encode("gbk"),
        "민준".encode("cp949"),
        "山田".encode("cp932"),
        "ガウディ".encode("cp932"),
        "Müller".encode() + b" \xe9",
    ],
)
def test_another_code_page_is_not_taken_for_windows_1252(name):
    with pytest.raises(InputError, match=r"^a:4: .* Save it again as UTF-8"):
        load_bytes({"a": CLEAN.encode().replace("Müller".encode(), name)})


@pytest.mark.parametrize("name", ["Conceição", "Þórður", "Šiška", "O\u2019Neil", "„Größe“"])
def test_western_names_pass_for_windows_1252(name):
    assert load_bytes({"a": CLEAN.replace("Müller", name).encode("cp1252")}).users[0].last_name == name


def test_mixed_indentation_names_the_line(errors):
    (message,) = errors("users:\n  a@example.com:\n\trole: A\n")
    assert message.startswith("a.yaml:3:1: This line is indented with a tab")


def test_the_pure_parser_stands_in_for_libyaml(monkeypatch, errors):
    expected = load_bytes({"a": CLEAN.encode()})
    monkeypatch.delattr(yaml, "CBaseLoader", raising=False)
    assert load_bytes({"a": CLEAN.encode()}) == expected
    assert "not valid YAML" in errors('users: "\\U99999999"')[0]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number, name in enumerate(["b.YML", "a.yaml", "sub/c.yaml", ".hidden.yaml", ".git/d.yaml", "notes.txt"]):
        path = Path("access", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"users: [u{number}@example.com]")
    return Path("access")


def test_a_folder_is_read_whole_and_each_file_once(folder):
    desired = load([folder.resolve(), "./access/a.yaml"])
    assert desired.files == ("access/a.yaml", "access/b.YML", "access/sub/c.yaml")
    assert desired.users[2].location.file == "access/sub/c.yaml"
    assert [is_access_file_name(name) for name in ("x/a.Yaml", "x/.a.yaml", "a.json")] == [True, False, False]


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_linked_folders_are_followed_and_broken_links_refused(folder):
    Path("elsewhere").mkdir()
    Path("elsewhere/e.yaml").touch()
    (folder / "linked").symlink_to("../elsewhere")
    (folder / "sub/loop").symlink_to("..")
    assert [path.name for path in find_files([folder])] == ["a.yaml", "b.YML", "e.yaml", "c.yaml"]
    (folder / "broken").symlink_to("../gone")
    with pytest.raises(InputError, match="access/broken: Cannot be read"):
        find_files([folder])


def test_an_empty_folder_and_a_missing_file_are_errors(folder):
    Path("empty").mkdir()
    with pytest.raises(InputError, match="empty: Holds no"):
        load([folder, "empty"])
    with pytest.raises(InputError, match=r"gone\.yaml: There is no such file"):
        load([folder, "gone.yaml"])
