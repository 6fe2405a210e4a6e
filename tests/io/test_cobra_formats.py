import gzip

import cobra
import numpy as np
import pytest
import scipy.io
from cobra.io.mat import create_mat_dict

from cobra_defba.errors import DefbaWarning, FileFormatError, InputError
from cobra_defba.io.cobra_formats import read_cobra_model

WRITERS = {
    "xml": cobra.io.write_sbml_model,
    "json": cobra.io.save_json_model,
    "yml": cobra.io.save_yaml_model,
    "mat": cobra.io.save_matlab_model,
}


@pytest.fixture
def model():
    model = cobra.Model("toy")
    food = cobra.Metabolite("food_c", name="Äpfel", compartment="c")
    model.add_reactions([cobra.Reaction("UP", upper_bound=10), cobra.Reaction("GROW")])
    model.reactions.UP.add_metabolites({food: 1})
    model.reactions.GROW.add_metabolites({food: -2.5})
    model.reactions.GROW.gene_reaction_rule = "a or b"
    model.objective = "GROW"
    return model


def written(model, folder, kind):
    path = folder / f"model.{kind}"
    WRITERS[kind](model, str(path))
    return path


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_formats_are_told_by_content(model, tmp_path, kind, pack):
    (tmp_path / "download").write_bytes(pack(written(model, tmp_path, kind).read_bytes()))
    loaded = read_cobra_model(tmp_path / "download")
    assert loaded.slim_optimize() == pytest.approx(10 / 2.5)
    assert loaded.reactions.GROW.gene_reaction_rule == "a or b"


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
@pytest.mark.parametrize(
    ("kind", "encoding"),
    [("xml", "utf-16"), ("xml", "windows-1252"), ("json", "utf-8-sig"), ("yml", "utf-16")],
)
def test_other_encodings(model, tmp_path, kind, encoding):
    path = written(model, tmp_path, kind)
    path.write_text(path.read_text("utf-8").replace("UTF-8", encoding), encoding)
    assert read_cobra_model(path).metabolites.food_c.name == "Äpfel"


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        ("json", "-2.5", "NaN", "'food_c' in reaction 'GROW' is nan"),
        ("json", "-2.5", '"-2.5"', "'GROW' has '-2.5' as the coefficient"),
        ("json", '"upper_bound":10', '"upper_bound":-1', "'UP' has the bounds"),
        ("json", '"metabolites":[', '"metabolites":[,', "line 2 column 16"),
        ("json", '"UP"', '"UP\\u0001"', "control character"),
        ("json", '"UP"', f'"{"é" * 200}"', "bytes long"),
        ("yml", "id: UP", "name2: UP", "'id' is missing"),
        ("xml", "R_UP", "R_UP__1__", "control character"),
        ("xml", "</listOfSpecies>", "", r"line \d+"),
        ("xml", "<sbml", '<!DOCTYPE a [<!ENTITY b "c">]><sbml', "(?i)entit|doctype"),
        ("xml", "<listOfSpecies>", "<a>" * 5000 + "</a>" * 5000 + "<listOfSpecies>", "nest|deep"),
    ],
    ids=lambda value: value[:20],
)
def test_damage_is_named(model, tmp_path, kind, old, new, message):
    path = written(model, tmp_path, kind)
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=message):
        read_cobra_model(path)


ALIASES = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(50))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no model"),
        ("reaction,kcat\nA,1", "holds no model"),
        ('{"metabolites": [], "reactions": []}', "no reactions"),
        ("[" * 100_000, "nested"),
        (ALIASES + "reactions: []", "aliases"),
        ("reactions: !!python/object/apply:os.getcwd []", "not a readable model"),
        ("MATLAB 7.3 MAT-file", "-v7"),
        ("BZh9", "unpack"),
    ],
    ids=lambda value: value[:20],
)
def test_other_files_are_refused(tmp_path, text, message):
    (tmp_path / "model").write_text(text)
    with pytest.raises(InputError, match=message):
        read_cobra_model(tmp_path / "model")


def test_two_models_in_a_mat_file_are_ambiguous(model, tmp_path):
    struct = create_mat_dict(model)
    scipy.io.savemat(tmp_path / "m.mat", {"old": struct, "new": struct, "x": 1}, oned_as="column")
    with pytest.raises(FileFormatError, match=r"several models \(old, new\)"):
        read_cobra_model(tmp_path / "m.mat")


def test_a_compressed_mat_file_is_limited_by_its_unpacked_size(model, tmp_path, monkeypatch):
    content = {"toy": create_mat_dict(model), "zeros": [0.0] * 200_000}
    scipy.io.savemat(tmp_path / "m.mat", content, oned_as="column", do_compression=True)
    assert read_cobra_model(tmp_path / "m.mat").id == "toy"
    monkeypatch.setattr("cobra_defba.io.sbml.safe_xml.MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="1 MiB when unpacked"):
        read_cobra_model(tmp_path / "m.mat")


def test_an_empty_species_reference_is_passed_over(model, tmp_path):
    path = written(model, tmp_path, "xml")
    text = path.read_text("utf-8").replace(
        "<listOfProducts>", "<listOfProducts><speciesReference/>"
    )
    path.write_text(text, "utf-8")
    assert read_cobra_model(path).slim_optimize() == pytest.approx(10 / 2.5)


def cells(*texts):
    return np.array(texts, dtype=object)


@pytest.fixture
def read_mat(tmp_path):
    def read(*, nested=True, **changes):
        fields = {"mets": cells("food_c"), "rxns": cells("UP", "GROW"), "S": [[1, -2.5]]}
        fields |= {"lb": [0, 0], "ub": [10, 1000], "c": [0, 1], "genes": cells("a", "b", "c")}
        fields |= {"rules": cells("", "(x(1) & x(3)) | x(2)")} | changes
        scipy.io.savemat(tmp_path / "m.mat", {"m": fields} if nested else fields, oned_as="column")
        return read_cobra_model(tmp_path / "m.mat")

    return read


@pytest.mark.parametrize(
    "changes",
    [
        {"mets": cells("cpd00027[c0]")},
        {"mets": cells("food")},
        {"rxns": cells("food uptake", "GROW")},
        {"metComps": [1.0], "comps": cells("c"), "compNames": cells("cytosol")},
        {"nested": False},
    ],
    ids=str,
)
def test_a_mat_file_that_cobrapy_cannot_read(read_mat, changes):
    with pytest.warns(DefbaWarning, match="without annotations"):
        loaded = read_mat(**changes)
    assert loaded.slim_optimize() == pytest.approx(10 / 2.5)
    assert loaded.reactions.GROW.gene_reaction_rule == "(a and c) or b"


def test_mat_fields_that_cobrapy_passes_over(read_mat):
    assert read_mat().reactions.GROW.gene_reaction_rule == "(a and c) or b"
    assert read_mat(C=[[1, 2.5]], d=[10], dsense="L").slim_optimize() == pytest.approx(2)
    assert read_mat(unconstrained=[1]).slim_optimize() == pytest.approx(1010 / 2.5)


def test_a_mat_file_whose_sizes_disagree(read_mat):
    with pytest.raises(FileFormatError, match=r"m\.mat: S is 1 by 2, with 1 mets, 2 rxns, 1 lb"):
        read_mat(lb=[0])


@pytest.mark.slow
def test_yeast_gem(shared_data):
    model = read_cobra_model(shared_data / "yeast" / "yeast-GEM.yml.gz")
    assert (model.id, len(model.reactions)) == ("yeastGEM_v8.6.2", 4063)
    assert model.slim_optimize() == pytest.approx(0.0819, abs=1e-4)
