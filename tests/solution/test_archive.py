import json
import math
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_models import self_maker

import cobra_defba as cd
from cobra_defba.solution import archive, exact_csv

ODD_IDS = ["NA", "1e5", "007", "=x", "a,b", 'say "x"', "two\nlines", "'", "", " µ\r", "nan", "'=y"]


@pytest.fixture(scope="module")
def solution():
    model = cd.load_example("enzymatic_growth")
    return cd.rdefba(model, end_time=0.3, step=0.1, horizon=0.5)


@pytest.fixture
def saved(solution, tmp_path):
    solution.save(tmp_path / "run.zip")
    return tmp_path / "run.zip"


def assert_same_table(found, wanted):
    pd.testing.assert_frame_equal(
        found, wanted, check_exact=True, check_index_type=True, check_column_type=True
    )
    numbers = [table.select_dtypes(float).fillna(7).to_numpy() for table in (found, wanted)]
    assert numbers[0].tobytes() == numbers[1].tobytes()


def assert_round_trip(solution, path):
    solution.save(path)
    loaded = cd.load_solution(path)
    for name, wanted in vars(solution).items():
        found = getattr(loaded, name)
        if isinstance(wanted, pd.DataFrame | pd.Series):
            assert type(found) is type(wanted)
            assert_same_table(pd.DataFrame(found), pd.DataFrame(wanted))
        else:
            assert found == wanted, name


def rewrite(path, change):
    with zipfile.ZipFile(path) as file:
        members = {name: file.read(name) for name in file.namelist()}
    change(members)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)


def in_manifest(**entries):
    def change(members):
        members["solution.json"] = json.dumps(json.loads(members["solution.json"]) | entries)

    return change


def in_member(name, old, new):
    return lambda members: members.update({name: members[name].replace(old, new, 1)})


def test_every_field_comes_back(solution, tmp_path):
    assert_round_trip(solution, tmp_path / "run.zip")


def test_empty_tables_and_infinite_settings_come_back(solution, tmp_path):
    changed = replace(
        solution,
        saturation=solution.saturation.iloc[:, :0],
        settings={"bounds": [-math.inf, math.inf], "$float": 1.5},
    )
    assert_round_trip(changed, tmp_path / "run.zip")
    text = zipfile.ZipFile(tmp_path / "run.zip").read("solution.json")
    json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


@pytest.mark.parametrize("gap", [3e-5, math.inf])
def test_the_gap_comes_back(solution, tmp_path, gap):
    replace(solution, gap=gap).save(tmp_path / "run.zip")
    assert cd.load_solution(tmp_path / "run.zip").gap == gap


def test_equal_solutions_give_equal_files(saved, tmp_path):
    cd.load_solution(saved).save(tmp_path / "again.zip")
    assert (tmp_path / "again.zip").read_bytes() == saved.read_bytes()


@pytest.mark.parametrize("rows", [len(ODD_IDS), 0])
def test_odd_ids_stay_text(rows):
    names = [None, *ODD_IDS[1:]]
    table = pd.DataFrame({"name": names, "=weight": 0.1}, pd.Index(ODD_IDS, name="id"))[:rows]
    for one in (table, table[["=weight"]].T):
        data = exact_csv.dump(one)
        assert b",=" not in data and b"\n=" not in data
        assert_same_table(exact_csv.load(data, exact_csv.layout(one), "table"), one)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.dictionaries(st.text(), st.lists(st.floats(), min_size=2, max_size=2), min_size=1))
def test_any_ids_and_numbers_come_back_bit_for_bit(columns):
    table = pd.DataFrame(columns, pd.Index([0.1 + 0.2, 1 / 3], name="time"))
    found = exact_csv.load(exact_csv.dump(table), exact_csv.layout(table), "table")
    assert_same_table(found, table)


def test_pandas_reads_the_tables_too(solution, saved):
    with zipfile.ZipFile(saved) as file, file.open("amounts.csv") as member:
        table = pd.read_csv(member, index_col="time")
    assert list(table) == list(solution.amounts)
    assert np.allclose(table, solution.amounts)


def test_a_file_zipped_again_in_a_folder_is_read(solution, saved):
    def move(members):
        for name in list(members):
            members[f"run/{name}"] = members.pop(name)
        members["__MACOSX/run/._solution.json"] = b"\0"

    rewrite(saved, move)
    assert cd.load_solution(saved).objective_value == solution.objective_value


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (in_manifest(version=3), "version 3.*Upgrade"),
        (in_manifest(format="other"), "not a solution file"),
        (in_manifest(method="fba"), "'fba' is not a method"),
        (in_manifest(residual="small"), "no usable 'residual'"),
        (in_manifest(gap="small"), "no usable 'gap'"),
        (in_manifest(groups={"a": 1}), "must be text"),
        (in_manifest(tables={"amounts": {}}), "layout of amounts.csv"),
        (lambda members: members.pop("fluxes.csv"), "fluxes.csv is missing"),
        (lambda members: members.pop("solution.json"), "holds no solution.json"),
        (in_member("solution.json", b"{", b"[" * 10**5), "damaged"),
        (in_member("fluxes.csv", b"\n0.1,", b"\n0.1,1,"), "fluxes.csv: line 3 has"),
        (in_member("fluxes.csv", b"\n0.1,", b"\n0.15,"), "times of fluxes.csv"),
        (in_member("amounts.csv", b"\n0.1,", b"\n0.1,x"), "amounts.csv: could not convert"),
        (in_member("amounts.csv", b",N", b",Z"), "ids of species.csv"),
        (in_member("species.csv", b"kind", b"sort"), "no column 'kind'"),
    ],
)
def test_a_damaged_or_newer_file_is_named(saved, change, message):
    rewrite(saved, change)
    with pytest.raises(cd.FileFormatError, match=f"run.zip.*{message}"):
        cd.load_solution(saved)


def test_cut_or_flipped_bytes_never_give_a_wrong_solution(solution, saved):
    data, refused = saved.read_bytes(), 0
    for position in range(0, len(data), 97):
        flipped = data[:position] + bytes([data[position] ^ 0xFF]) + data[position + 1 :]
        for content in (flipped, data[:position]):
            saved.write_bytes(content)
            try:
                assert cd.load_solution(saved).amounts.equals(solution.amounts)
            except cd.InputError:
                refused += 1
    assert refused > len(data) // 97


def test_the_unpacked_size_is_limited(saved, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(cd.LimitError, match="when unpacked"):
        cd.load_solution(saved)


def test_a_failed_save_keeps_the_old_file(solution, saved, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(zipfile.ZipFile, "writestr", full)
    with pytest.raises(cd.FileFormatError, match="No space"):
        solution.save(saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


@pytest.fixture(scope="module")
def sampled():
    model = self_maker(food=10)
    model.volume = 2
    model.set_monod("grow", cd.Monod(0.4, 3))
    events = [cd.Feed("N", flow=0.5, concentration=4), cd.Sample(0.5, time=1)]
    return cd.defba(model, end_time=2, step=0.5, events=events)


def manifest_of(path):
    with zipfile.ZipFile(path) as file:
        return json.loads(file.read("solution.json"), parse_constant=pytest.fail)


def test_only_samples_need_version_2(sampled, tmp_path):
    assert_round_trip(sampled, path := tmp_path / "run.zip")
    assert (manifest_of(path)["version"], manifest_of(path)["gap"]) == (2, {"$float": "inf"})
    assert list(cd.load_solution(path).volume) == [2, 2.25, 2, 2.25, 2.5]
    assert_round_trip(replace(sampled, sampled=None, mismatch=1e-5), path)
    assert manifest_of(path)["version"] == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (in_member("volume.csv", b"2.25", b"-2.25"), "volumes above 0"),
        (in_member("volume.csv", b"0.5,", b"0.6,"), "times of volume.csv"),
        (in_member("sampled.csv", b"2.0,0.0", b"2.0,1.0"), "shares from 0 to under 1"),
        (lambda members: members.pop("sampled.csv"), "sampled.csv is missing"),
    ],
)
def test_a_damaged_volume_is_named(sampled, tmp_path, change, message):
    sampled.save(tmp_path / "run.zip")
    rewrite(tmp_path / "run.zip", change)
    with pytest.raises(cd.FileFormatError, match=message):
        cd.load_solution(tmp_path / "run.zip")


def test_the_summary_tells_of_volume_and_laws_only_if_there_are_any(sampled, solution):
    assert sampled.summary()["volume"] == "2 to 2.5 L, after 1 sample"
    assert "saturating uptake" in replace(sampled, mismatch=0.0).summary()["mismatch"]
    assert not {"volume", "mismatch"} & solution.summary().keys()
