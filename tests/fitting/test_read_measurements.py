"""Tables as people keep them. Molar masses are by hand: glucose 180.156, acetate 59.044 g/mol."""

import datetime
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest

import cobra_defba as cd
from cobra_defba.io.cobra_formats import read_cobra_model

pytestmark = pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")
GLC, AC, X, NAN = "glc__D_e", "ac_e", "biomass", math.nan


def culture(**units):
    model = cd.DefbaModel("culture")
    model.units = cd.Units(**units)
    for key, name, formula in [
        (GLC, "D-Glucose", "C6H12O6"),
        (AC, "Acetate", "C2H3O2"),
        ("lac__D_e", "D-Lactate", "C3H5O3"),
        ("lac__L_e", "L-Lactate", "C3H5O3"),
        ("glu__L_e", "L-Glutamate", "C5H8NO4"),
        ("s_0681", "ethanol [extracellular]", "C2H6O"),
        ("cpd00100_e0", "Glycerol-e0", "C3H8O3"),
        ("succ_e", "Succinate C4H4O4", "C4H4O4"),
        ("cobalt2_e", "Co2+", "Co"),
        ("co2_e", "CO2 CO2", "CO2"),
        ("nh4_e", "Ammonium", "H4N"),
        ("fat_e", "Fatty acid", "CO2R"),
        ("N", "", None),
        ("N_2", "", None),
    ]:
        model.add_external(key, name=name).formula = formula
    model.add_external("o2_e", name="O2", unlimited=True)
    model.add_macromolecule("E", weight=50)
    model.add_reaction("EX_glc__D_e", "glc__D_e --> glc__D_c")
    model.add_reaction("r_1761", "s_0681_surface --> s_0681")
    return model


@pytest.fixture(scope="module")
def model():
    return culture(time="h", amount="mmol", mass="g")


@pytest.fixture
def read(model, tmp_path):
    def read(text, model=model, **options):
        path = tmp_path / "data.csv"
        path.write_text(text.replace(" | ", "\n"), "utf-8")
        return cd.read_measurements(path, model, **options)

    return read


def assert_rows(data, *rows):
    assert list(data.table) == ["variable", "time", "value", "sd"]
    assert list(data.table["variable"]) == [row[0] for row in rows]
    expected = [(*row[1:], NAN)[:3] for row in rows]
    np.testing.assert_allclose(data.table[["time", "value", "sd"]], expected, rtol=1e-4)


@pytest.mark.parametrize(
    ("heading", "variable", "value"),
    [
        ("biomass", X, 2),
        ("X", X, 2),
        ("CDW (mg/L)", X, 0.002),
        ("biomass_g_per_l", X, 2),
        ("Dry weight [gDW/L]", X, 2),
        ("Biomass concentration (g DCW L⁻¹)", X, 2),
        ("glc__D_e", GLC, 2),
        ("EX_glc__D_e", GLC, 2),
        ("glucose_mM", GLC, 2),
        ("Glc", GLC, 2),
        ("[Glucose] (µM)", GLC, 0.002),
        ("µM glucose", GLC, 0.002),
        ("glucose uM", GLC, 0.002),
        ("glucose_M", GLC, 2000),
        ("glucose / mol m-3", GLC, 2),
        ("glucose in mmol/l", GLC, 2),
        ("Glucose [g/L]", GLC, 11.1015),
        ("D-glucose g·L-1", GLC, 11.1015),
        ("Residual glucose (mg/mL)", GLC, 11.1015),
        ("glucose (mg/dL)", GLC, 0.111015),
        ("glucose (% w/v)", GLC, 111.015),
        ("Acetic acid (mg/L)", AC, 0.033873),
        ("L-lactate", "lac__L_e", 2),
        ("Ethanol", "s_0681", 2),
        ("r_1761", "s_0681", 2),
        ("glycerol", "cpd00100_e0", 2),
        ("succinate", "succ_e", 2),
        ("CO2", "co2_e", 2),
        ("carbon dioxide", "co2_e", 2),
        ("Co2+", "cobalt2_e", 2),
        ("NH4+", "nh4_e", 2),
        ("N_2", "N_2", 2),
        ("E", "E", 2),
        ("E (g/L)", "E", 0.04),
    ],
)
def test_a_name_and_its_unit_in_a_heading_or_a_cell(read, heading, variable, value):
    assert_rows(read(f"time,{heading} | 1,2"), (variable, 1, value))
    assert_rows(read(f"time,variable,value | 1,{heading},2"), (variable, 1, value))


@pytest.mark.parametrize(
    ("heading", "cell", "hours"),
    [
        ("t", "3", 3),
        ("time_h", "3", 3),
        ("time (min)", "90", 1.5),
        ("Elapsed time [s]", "1800", 0.5),
        ("t/min", "30", 0.5),
        ("Days", "2", 48),
        ("time", "30 min", 0.5),
        ("Time", "0:45:00", 0.75),
        ("time (h)", "0:45", 0.75),
        ("time (hh:mm)", "0:45", 0.75),
        ("time (min)", "90:36", 1.51),
    ],
)
def test_times(read, heading, cell, hours):
    assert_rows(read(f"{heading},X | {cell},2"), (X, hours, 2))


TWO = [(X, 1, 2), (X, 1, 3)]
SPREAD = [(GLC, 1, 2, 0.5), (AC, 1, 3, 0.25)]
OWN_TIMES = [(X, 1, 2), (X, 5, 6), (GLC, 3, 4)]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("time,X | 1,2 | 1,3", TWO),
        ("time,X,X | 1,2,3", TWO),
        ("time,X_1,X_2 | 1,2,3", TWO),
        ("time,biomass1,biomass2 | 1,2,3", TWO),
        ("time,X A,X B | 1,2,3", TWO),
        ("time,X (g/L),X (g/L).1 | 1,2,3", TWO),
        ("time,X rep 7 (g/L),Rep8 X (mg/L) | 1,2,3000", TWO),
        ("time,replicate,X | 1,a,2 | 1,b,3", TWO),
        ("time,variable,rep1,rep2 | 1,X,2,3", TWO),
        ("time,X_1,X_2,X mean,X sd | 1,2,3,2.5,0.7", [(X, 1, 2, 0.7), (X, 1, 3, 0.7)]),
        ("time,X_1,X_2,X_2_sd,X_1_sd | 1,2,3,0.3,0.2", [(X, 1, 2, 0.2), (X, 1, 3, 0.3)]),
        ("time,glucose,acetate,acetate_sd,SD glucose | 1,2,3,0.25,0.5", SPREAD),
        ("time,glucose,SD,acetate,SD.1 | 1,2,0.5,3,0.25", SPREAD),
        ("time,glucose (mean ± SD),acetate | 1,2 ± 0.5,3+/-0.25", SPREAD),
        ("time,glucose ± SD,acetate (mean ± SEM) | 1,2 ± 0.5,3 ± 0.25", SPREAD),
        ("time,glucose,± SD,acetate,± SD | 1,2,± 0.5,3,±0.25", SPREAD),
        ("time;glucose;acetate | 1;2,000±0,5;3 ± 0,25", SPREAD),
        ("time,glucose (M),glucose std | 1,0.002,0.0005", SPREAD[:1]),
        ("time,ac (mM),ac sd (µM) | 1,3,250", SPREAD[1:]),
        ("time,species,mean,sd,unit,n | 1,glucose,2,0.5,mM,3 | 1,ac,3000,250,µM,3", SPREAD),
        ("time,glucose,,acetate,acetate | ,mean,SD,mean,SD | 1,2,0.5,3,0.25", SPREAD),
        ("time,X,glucose | min,mg/L,[M] | 60,2000,0.004", [(X, 1, 2), (GLC, 1, 4)]),
        ("time_min,X_1 (g/L),X_2,notes | (min),g/L,mg/L,free text | 60,2,3000,", TWO),
        ("time,X,glucose | 1,2, | 3,n.d.,4 | 5,6,NaN", OWN_TIMES),
        ("time (h),X,time (min),glucose | 1,2,180,4 | 5,6,,", OWN_TIMES),
        ("t_glucose,time X,X,glucose | 3,1,2,4 | ,5,6,", OWN_TIMES),
        ("Run 7 | Time,10:32 | ,time,X,strain,notes | 0,1,2,K12,foam | 1,1,3,K12,", TWO),
        ("time,glucose | 1,<0.1 | 2,<LOD | 3,>50 | 4,-0.01", [(GLC, 1, 0.05), (GLC, 4, -0.01)]),
        ("time,X,X_sd | 1,2,0 | 1,3,#DIV/0!", TWO),
    ],
)
def test_layouts(read, text, rows):
    assert_rows(read(text), *rows)


@pytest.mark.parametrize(
    "heading", ["OD", "OD600", "od_600", "OD (600 nm)", "A600", "biomass (OD)"]
)
def test_optical_density_needs_its_factor(read, heading):
    text = f"time,{heading},SD | 1,2,0.5"
    assert_rows(read(text, od_factor=0.4), (X, 1, 0.8, 0.2))
    with pytest.raises(cd.FileFormatError, match="Give od_factor, the biomass in g/L"):
        read(text)


@pytest.mark.parametrize("headings", ["OD_1,OD rep 2", "OD1,OD2", "OD600_1,OD600_2", "OD,OD.1"])
def test_replicates_of_an_optical_density(read, headings):
    assert_rows(read(f"time,{headings} | 1,4,6", od_factor=0.5), *TWO)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,X,pH,glucos | 1,2,7,3", "'pH', 'glucos'.*{'pH': None, 'glucos': 'glc__D_e'}"),
        ("time,variable,value | 1,X,2 | 1,pH,7", "line 3: nothing .* matches 'pH'"),
        ("time,lactate | 1,2", "any of lac__D_e, lac__L_e"),
        ("time,glu | 1,2", "matches 'glu'"),
        ("time,N2O,N3 | 1,2,3", "matches 'N2O', 'N3'"),
        ("time,glc__D_c | 1,2", "matches 'glc__D_c'"),
        ("time,M_glucose | 1,2", "matches 'M_glucose'"),
        ("time,ln OD | 1,2", "matches 'ln OD'"),
        ("time,glucose % | 1,2", "matches 'glucose %'"),
        ("time,X,glucose | h,g/L,% | 1,2,3", "in '%', which is not a unit"),
        ("time,value | 1,2", "needs a column 'variable'"),
        ("time,X,T | 1,2,37", "matches 'T'"),
        ("time,oxygen | 1,2", "o2_e, which is unlimited"),
        ("time,glucose (mmol) | 1,2", "no concentration. Divide"),
        ("time,biomass_g | 1,2", "no concentration. Divide"),
        ("time,glucose (%) | 1,2", "in '%', which is not a unit"),
        ("time,EX_glc__D_e (mmol/gDW/h) | 1,2", "which is not a unit"),
        ("time,biomass (mM) | 1,2", "not a unit such as g/L"),
        ("time,glucose (OD) | 1,2", "not a unit such as mM"),
        ("time,OD (g/L) | 1,2", "converted already"),
        ("time,N (g/L) | 1,2", "N has no formula"),
        ("time,fat_e (g/L) | 1,2", "the formula 'CO2R'"),
        ("time,OD600,OD750 | 1,2,3", "several wavelengths"),
        ("time,X_30,X_37 | 1,2,3", "the 30 in 'X_30' may name another culture"),
        ("time,strain,X | 1,wt,2 | 2,mutant,3", "'strain' .*'wt', 'mutant'.* cultures"),
        ("time,sample,X | 1,wt,2 | 1,mutant,3", "'sample' .* cultures"),
        ("time,variable,value,flask | 1,X,2,1 | 1,X,3,2", "'flask' .* cultures"),
        ("time,time unit,X | 1,min,2", "'time unit' .* units"),
        ("time,glucose (mM),glucose (g/L) | 1,2,3", "several units"),
        ("time,variable,value,unit | 1,ac,2,g/L | 2,ac,3,", r"several units \(g/L, no unit"),
        ("time,variable,value,unit | 1,ac_mM,2,g/L", "both in mM and in g/L"),
        ("time,ac,ac sd (g/L) | 1,2,3", "no unit, but its sd"),
        ("time,X,ac_sd | 1,2,3", "'ac_sd' has no column of values"),
        ("time,X,ac,X sd,X sem | 1,2,3,4,5", "not clear which values"),
        ("time,X,X_sd | 1,2,-3", "line 2: the sd of 'X' is negative"),
        ("time,variable,value | 1,X,2 | 1,X_sd,3", "a spread in a row of its own"),
        ("time,variable,value | 1,X,2 | 2,,3", "line 3: there is a value but no variable"),
        ("time,variable,value,X | 1,ac,2,3", "Use one form"),
        ("time,variable,level | 1,ac,2", "none named 'value'"),
        ("day,time (h),X | 1,2,3", "several columns give the time"),
        ("X,time,ac,time | 1,2,3,4", "which times 'X' belongs to"),
        ("time (min),X,time,ac | 1,2,3,4", "some times have a unit"),
        ("time (weeks),X | 1,2", "'weeks' is unknown"),
        ("time,X | 1,2 | ,3", "line 3: there is a value but no time"),
        ("time,X | 0:30,2", "hours and minutes, or minutes and seconds"),
        ("time,X | 09:30:00,2", "those of the day"),
        ("time,X | 2024-05-01 09:30,2", "is a date"),
        ("time;X | 1;1,250", "may mean 1.25 or 1250"),
        ("time,X | 1,inf", "infinite"),
        ("time,X | 1,cloudy", "line 2: 'X' is 'cloudy', which is not a number"),
        ("time,X,,ac | 1,2,3,4", "column 3 has values but no heading"),
        ("time,X | 1,n.d.", "no measured value"),
        ("time,0,1 | X,2,3", "transpose"),
    ],
)
def test_what_cannot_be_read_surely_names_its_cause(read, text, cause):
    with pytest.raises(cd.FileFormatError, match=f"data.csv.*{cause}"):
        read(text)


def test_columns_by_hand_keep_their_units_and_spreads(read):
    text = "Zeit (min),Zucker (g/L),Zucker_sd,pH,SD,Trübung,ac (HPLC) | 30,1.80156,0.180156,7,1,2,3"
    columns = {"Zeit": "time", "Zucker": GLC, "pH": None, "Trübung": "OD", "ac (HPLC)": "ac (M)"}
    data = read(text, columns=columns, od_factor=0.5)
    assert_rows(data, (GLC, 0.5, 10, 1), (X, 0.5, 1), (AC, 0.5, 3000))
    assert "Left out: 'pH', 'SD'." in data.notes
    assert_rows(read("time,S (g/L) | 1,1.80156", columns={"S (g/L)": GLC}), (GLC, 1, 10))
    assert_rows(read("time,X_30,X_37 | 1,2,3", columns={"X_30": "X", "X_37": "X"}), *TWO)
    long = "time,what,level | 1,cells,2 | 1,pH,7"
    columns = {"what": "variable", "level": "value", "cells": X, "pH": None}
    assert_rows(read(long, columns=columns), (X, 1, 2))


@pytest.mark.parametrize(
    ("heading", "meaning", "value"),
    [("OD600", X, 1), ("OD of flask", X, 1), ("OD", "X (g/L)", 2), ("S (µM) by HPLC", GLC, 0.002)],
)
def test_mapping_a_heading_does_not_lose_its_unit(read, heading, meaning, value):
    factor = 0.5 if meaning == X else None
    data = read(f"time,{heading} | 1,2", columns={heading: meaning}, od_factor=factor)
    assert list(data.table["value"]) == pytest.approx([value])


def test_bad_options(read):
    with pytest.raises(cd.InputError, match=r"maps 'S' to 'glucse'.*Did you mean 'glc__D_e'"):
        read("time,S | 1,2", columns={"S": "glucse"})
    with pytest.raises(cd.InputError, match="columns must map"):
        read("time,X | 1,2", columns=["X"])
    with pytest.raises(cd.InputError, match="od_factor is zero"):
        read("time,OD | 1,2", od_factor=0)
    with pytest.raises(cd.InputError, match="must be a DefbaModel"):
        read("time,X | 1,2", model="model.xml")


@pytest.mark.parametrize(
    ("text", "options", "doubt"),
    [
        ("time,X | 1,2", {"od_factor": 0.4}, "od_factor is not used"),
        ("time,X | 1,2", {"columns": {"Y": None}}, "no 'Y' to map"),
        ("All values in mg/L. | time,X | 1,2", {}, "mention mg/L.*model's units: 'X'"),
    ],
)
def test_what_has_no_effect_is_warned_of(read, text, options, doubt):
    with pytest.warns(cd.DefbaWarning, match=doubt):
        assert_rows(read(text, **options), (X, 1, 2))


def test_the_summary_tells_all_that_was_done(read):
    data = read("time (min),Glucose (g/L),X,strain | 0,1.80156,n.d.,K12 | 90,<0.360312,2 ± 1,K12")
    assert repr(data) == "<Measurements: 3 values of glc__D_e, biomass>"
    facts = data.summary()
    assert facts[GLC] == "2 values, 0 to 1.5 h, 1 to 10 mM"
    assert facts[X] == "1 value, 1.5 to 1.5 h, 2 to 2 g/L, 1 with an sd"
    for note in ("is glc__D_e, from g/L to mM at 180.16 g/mol", "converted to h", "half of it: 1"):
        assert note in facts["notes"]
    assert "1 of 'n.d.'" in facts["notes"]
    assert "Left out: 'strain'" in facts["notes"]


def test_other_units_of_the_model(read):
    text = "time (h),X (g/L),glucose (g/L),E (mg/L) | 2,3,180.156,100"
    other = culture(time="min", amount="umol", mass="mg")
    assert_rows(read(text, model=other), (X, 120, 3000), (GLC, 120, 1e6), ("E", 120, 2))
    assert_rows(read(text, model=culture()), (X, 2, 3), (GLC, 2, 180.156), ("E", 2, 100))
    odd = culture(time="generations", amount="molecules")
    assert_rows(read("time (generations),N (molecules/L) | 1,2", model=odd), ("N", 1, 2))
    with pytest.raises(cd.FileFormatError, match="unit of amount is 'molecules'"):
        read("time,N (mM) | 1,2", model=odd)
    with pytest.raises(cd.FileFormatError, match="unit of time is unnamed"):
        read("time (h),X,time (min),N | 1,2,3,4", model=culture())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("min,mM | time,N | 0,2 | 60,1", "mention m"),
        ("WT,,mutant, | time,N,time,N | 0,9,0,9 | 1,8,1,7", "N under 'WT', 'mutant'"),
        (",WT,mutant | time,N,N | 0,9,9 | 1,8,7", "N under 'WT', 'mutant'"),
        ("WT | time,N | 0,9 | 1,8 | mutant | time,N | 0,9 | 1,7", "before and after 'mutant'"),
        ("time,N,dilution | 0,1,x10 | 1,2,x10", "'dilution' .* not applied"),
        ("time,variable,value,blank | 0,X,1,0.04 | 1,X,2,0.04", "'blank' .* not applied"),
        ("time,N | 0:00:00,1 | 23:30:00,2 | 0:30:00,3", "midnight"),
        ("date,time,N | 2024-01-01,9,1 | 2024-01-01,17,2 | 2024-01-02,9,3", "midnight"),
        ("time,N | 0,10 | 1,-999", "N goes down to -999"),
        ("time,EX_glc__D_e | 0,-10 | 1,-9", "glc__D_e goes down to -10"),
    ],
)
def test_a_table_that_may_mean_something_else(read, text, message):
    with pytest.warns(cd.DefbaWarning, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        ",rep 1,rep 2 | time,N,N | 0,9,9 | 1,8,7",
        ",cells,HPLC | time,X,N | 0,1,9 | 1,2,-0.1",
        "time,N | 0,9 | 1,8 | replicate 2 | 0,9 | 1,7 | end of run",
        "time,N | 0:00:00,1 | 2:00:00,2 | 0:00:00,1 | 2:00:00,3",
        "date,time,N | 2024-01-01,0,1 | 2024-01-01,7,2 | 2024-01-02,0,1",
    ],
)
def test_its_harmless_likeness_gets_no_warning(read, text):
    assert read(text).variables


def test_a_column_of_units_amid_the_variables(read):
    with pytest.raises(cd.FileFormatError, match="holds for 'acetate' too"):
        read("time,glucose,unit,acetate | 0,2,g/L,1")


def test_an_id_that_people_use_for_the_biomass(read):
    model = culture()
    model.add_macromolecule("X", weight=2)
    with pytest.warns(cd.DefbaWarning, match="'X' is read as the model's species"):
        assert read("time,X | 0,1", model=model).variables == ["X"]
    for meaning in ("X", "biomass"):
        assert read("time,X | 0,1", model=model, columns={"X": meaning}).variables == [meaning]


def test_data_frames(model):
    frame, rows = pd.DataFrame({X: [2.0, NAN, 3.0]}), [(X, 0.5, 2), (X, 2, 3)]
    for index in ([0.5, 1, 2], pd.Index([30, 60, 120], name="time_min")):
        assert_rows(cd.read_measurements(frame.set_axis(index), model), *rows)
    series = frame[X].set_axis(pd.to_timedelta([30, 60, 120], "min"))
    assert_rows(cd.read_measurements(series, model), *rows)
    with pytest.raises(cd.FileFormatError, match="index, name it 'time'"):
        cd.read_measurements(frame, model)
    repeats = pd.DataFrame({"time": [1, 1, 1], "glucose": [1, 2, 3]})
    means = repeats.groupby("time").agg(["mean", "std"])
    assert_rows(cd.read_measurements(means, model), (GLC, 1, 2, 1))


def test_a_workbook_with_a_title_and_durations(model, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Growth of K12"])
    book.active.append(["Time", "Biomass", "Glucose"])
    book.active.append([None, "mg/L", "mM"])
    book.active.append([datetime.time(0, 30), 2000, "<0.2"])
    book.active.append([datetime.timedelta(hours=25), 3000, None])
    book.save(tmp_path / "data.xlsx")
    data = cd.read_measurements(tmp_path / "data.xlsx", model)
    assert_rows(data, (X, 0.5, 2), (X, 25, 3), (GLC, 0.5, 0.1))


def test_the_simplest_table_on_a_small_model(enzymatic_growth):
    frame = pd.DataFrame({"time": [1], "biomass": [2], "N": [3], "E": [4], "M": [5]})
    data = cd.read_measurements(frame, enzymatic_growth)
    assert_rows(data, (X, 1, 2), ("N", 1, 3), ("E", 1, 4), ("M", 1, 5))
    assert data.notes == []
    enzymatic_growth.add_reaction("side", "N --> X")
    with pytest.raises(cd.FileFormatError, match="matches 'X'"):
        cd.read_measurements(frame.rename(columns={"biomass": "X"}), enzymatic_growth)


@pytest.mark.slow
@pytest.mark.parametrize("source", [None, "models/iML1515.json.gz"])
def test_a_published_batch_reads_with_no_options(shared_data, source):
    model = cd.load_example("ecoli_core")
    if source:
        model = cd.convert(read_cobra_model(shared_data / source), medium={GLC: 10})
    path = shared_data / "measured/ecoli_batch_varma1994_aerobic.csv"
    table, plain = cd.read_measurements(path, model).table, pd.read_csv(path)
    assert list(table["variable"]) == list(np.repeat([X, GLC, AC], 18))
    np.testing.assert_allclose(table[["time", "value"]], plain[["time_h", "value"]], rtol=1e-12)
