"""RAM files as other tools write them, and as people break them."""

import gzip
import math
import re

import cobra
import pytest

import cobra_defba as cd
from cobra_defba.model import additions_of

pytestmark = pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")

RAM = 'xmlns:ram="https://www.fairdomhub.org/sops/304"'
FILE = f"""<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"
 xmlns:fbc="http://www.sbml.org/sbml/level3/version1/fbc/version2" fbc:required="false"
 xmlns:groups="http://www.sbml.org/sbml/level3/version1/groups/version1" groups:required="false">
<model id="tiny" name="Zürich" fbc:strict="false">
<listOfCompartments><compartment id="c" size="4" constant="true"/></listOfCompartments>
<listOfSpecies>
<species id="N" compartment="c" initialAmount="10" boundaryCondition="false" constant="false">
 <annotation><ram:RAM {RAM}><ram:species ram:speciesType="extracellular"/></ram:RAM></annotation>
</species>
<species id="E" compartment="c" initialAmount="0.5">
 <annotation><ram:RAM {RAM}><ram:species ram:speciesType="enzyme" ram:molecularWeight="3"
  ram:objectiveWeight="2" ram:biomassPercentage="0.25"/></ram:RAM></annotation>
</species>
</listOfSpecies>
<listOfParameters><parameter id="k" value="1.5" constant="true"/></listOfParameters>
<listOfReactions>
<reaction id="grow" reversible="false">
 <annotation><ram:RAM {RAM}><ram:reaction ram:kcatForward="k" ram:kcatBackward=""
  ram:maintenanceScaling="0.125"/></ram:RAM></annotation>
 <listOfReactants><speciesReference species="N" stoichiometry="2"/></listOfReactants>
 <listOfProducts><speciesReference species="E" stoichiometry="1"/></listOfProducts>
 <fbc:geneProductAssociation><fbc:geneProductRef fbc:geneProduct="b1"/></fbc:geneProductAssociation>
</reaction>
</listOfReactions>
<fbc:listOfGeneProducts><fbc:geneProduct fbc:id="b1" fbc:associatedSpecies="E"/>
</fbc:listOfGeneProducts>
</model>
</sbml>
"""
REFERENCE = '<fbc:geneProductRef fbc:geneProduct="b1"/>'
ASSOCIATION = f"<fbc:geneProductAssociation>{REFERENCE}</fbc:geneProductAssociation>"
PRODUCT = '<fbc:geneProduct fbc:id="b1" fbc:associatedSpecies="E"/>'
MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'


def changed(*pairs):
    text = FILE
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return text


def added(xml):
    return "</model>", f"{xml}</model>"


def assignment(symbol, formula):
    entry = f'<initialAssignment symbol="{symbol}">{MATH.format(formula)}</initialAssignment>'
    return added(f"<listOfInitialAssignments>{entry}</listOfInitialAssignments>")


def group(name, member):
    return (
        f'<groups:group groups:name="{name}" groups:kind="collection"><groups:listOfMembers>'
        f"<groups:member {member}/></groups:listOfMembers></groups:group>"
    )


def groups(*entries):
    return added(f"<groups:listOfGroups>{''.join(entries)}</groups:listOfGroups>")


def degradation(species, rate, products=""):
    return "</listOfReactions>", (
        f'<reaction id="lose_{species}" reversible="false"><annotation><ram:RAM {RAM}>'
        '<ram:reaction ram:kcatForward="NaN"/></ram:RAM></annotation><listOfReactants>'
        f'<speciesReference species="{species}" stoichiometry="{rate}"/></listOfReactants>'
        f"{products}</reaction></listOfReactions>"
    )


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "tiny.xml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return cd.read_sbml_model(path, **options)

    return read


SAME = {
    "as it is": FILE,
    "gzip": gzip.compress(FILE.encode()),
    "byte-order mark": FILE.encode("utf-8-sig"),
    "UTF-16 declared as UTF-8": FILE.encode("utf-16"),
    "UTF-16 with no mark": changed(("UTF-8", "UTF-16")).encode("utf-16-be"),
    "UTF-8 declared as UTF-16": changed(("UTF-8", "UTF-16")),
    "declared code page": changed(("UTF-8", "windows-1252")).encode("cp1252"),
    "blank lines and CRLF": "\r\n\r\n" + FILE.replace("\n", "\r\n"),
    "doctype and comment": changed(("<sbml ", "<!DOCTYPE sbml><!-- no <!ENTITY here --><sbml ")),
    "other prefixes": re.sub(r"\b(ram|fbc)(?=[:=])", r"x\1", FILE),
    "prefixed core": re.sub(r"<(/?)(\w+[ />])", r"<\1s:\2", FILE).replace("xmlns=", "xmlns:s="),
    "RAM declared at the root": changed((f" {RAM}", ""), ("<sbml ", f"<sbml {RAM} ")),
    "unprefixed attributes": re.sub(r" (ram|fbc):(?!req)", " ", FILE),
    "fbc 3": changed(("fbc/version2", "fbc/version3")),
    "version 2": changed(('version1/core" level="3" version="1"', 'version2/core" level="3"')),
    "empty attributes": changed(
        ('id="grow"', 'id="grow" name="" fbc:upperFluxBound="" sboTerm=""'),
        ('id="N"', 'id="N" initialConcentration="" fbc:charge=""'),
    ),
    "empty elements": changed(
        added("<listOfEvents/><listOfRules/><fbc:listOfObjectives/><groups:listOfGroups/>"),
        ("</reaction>", "<notes/><listOfModifiers/><kineticLaw/></reaction>"),
    ),
    "padding and case": changed(('"10"', '" 1E1 "'), ('"enzyme"', '"Enzyme"'), ("false", "False")),
    "concentration": changed(('initialAmount="10"', 'initialConcentration="2.5"')),
    "initial assignment": changed(('value="1.5"', ""), assignment("k", "<cn> 1.5 </cn>")),
    "e-notation": changed(assignment("k", '<cn type="e-notation">15<sep/>-1</cn>')),
    "G_ prefix": changed(('"b1"', '"G_b1"')),
    "a species twice": changed(
        ('"2"/>', '"0.5"/><speciesReference species="N" stoichiometry="1.5"/>')
    ),
    "another package": changed(
        added('<l:listOfLayouts xmlns:l="urn:layout"><l:a/></l:listOfLayouts>')
    ),
    "types from groups": changed(
        ('ram:speciesType="enzyme"', 'ram:speciesType=""'),
        (' ram:speciesType="extracellular"', ""),
        ('id="N"', 'id="N" metaid="n"'),
        groups(
            group("Enzymes", 'groups:idRef="E"'), group("extracellular", 'groups:metaIdRef="n"')
        ),
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_model(read, form):
    model = read(SAME[form])
    enzyme, reaction = model.macromolecules.E, model.reactions.grow
    assert (model.id, model.name) == ("tiny", "Zürich")
    assert dict(model.initial_amounts) == {"N": 10, "E": 0.5}
    assert (enzyme.kind, enzyme.weight, enzyme.objective_weight, enzyme.quota) == (
        "enzyme",
        3,
        2,
        0,
    )
    assert {m.id: c for m, c in reaction.metabolites.items()} == {"N": -2, "E": 1}
    assert (reaction.bounds, reaction.gene_reaction_rule) == ((0, math.inf), "b1")
    assert model.traits("grow") == cd.ReactionTraits("E", 1.5, maintenance=0.125)


@pytest.mark.parametrize("product", ["E", "G_E"])
@pytest.mark.parametrize("listed", [True, False])
def test_the_enzyme_is_the_species_with_the_products_id(read, product, listed):
    entry = '<fbc:geneProduct fbc:id="b1"/>' * listed
    model = read(changed((PRODUCT, entry), ('"b1"', f'"{product}"')))
    assert model.traits("grow").enzyme == "E"
    model.genes.E.knock_out()
    assert model.reactions.grow.bounds == (0, 0)


def test_the_genes_of_a_complex_may_share_one_species(read):
    both = f"<fbc:and>{REFERENCE}{REFERENCE.replace('b1', 'G_b__46__2')}</fbc:and>"
    model = read(
        changed((REFERENCE, both), (PRODUCT, PRODUCT + PRODUCT.replace("b1", "G_b__46__2")))
    )
    assert (model.traits("grow").enzyme, model.reactions.grow.gene_reaction_rule) == (
        "E",
        "b1 and b.2",
    )


def test_long_and_escaped_ids_stay_as_the_file_has_them(read):
    long = "R_" + "x" * 700
    model = read(changed(('"grow"', f'"{long}"'), ('"N"', '"M_glc__45__D"')))
    assert (model.reactions[0].id, model.externals[0].id) == (long, "M_glc__45__D")
    assert cd.defba(model, end_time=1, step=0.5).status == "optimal"


def test_fbc_version_1(read):
    rule = (
        '<annotation><listOfGeneAssociations xmlns="http://www.sbml.org/sbml/level3/version1/fbc/'
        'version2"><geneAssociation fbc:reaction="grow"><gene fbc:reference="E"/>'
        "</geneAssociation></listOfGeneAssociations></annotation><listOfCompartments>"
    )
    bounds = (
        '<fbc:listOfFluxBounds><fbc:fluxBound fbc:reaction="grow" fbc:operation="lessEqual" '
        'fbc:value="7"/></fbc:listOfFluxBounds>'
    )
    text = changed((ASSOCIATION, ""), ("<listOfCompartments>", rule), added(bounds))
    text = re.sub("(?s)<fbc:listOfGeneProducts>.*</fbc:listOfGeneProducts>", "", text)
    model = read(text.replace("fbc/version2", "fbc/version1"))
    assert (model.reactions.grow.bounds, model.traits("grow").enzyme) == ((0, 7), "E")


def test_constraints_and_charges_of_fbc_version_3(read):
    constraint = (
        '<fbc:listOfUserDefinedConstraints><fbc:userDefinedConstraint fbc:id="cap" '
        'fbc:upperBound="k"><fbc:listOfUserDefinedConstraintComponents>'
        '<fbc:userDefinedConstraintComponent fbc:coefficient="k" fbc:variable="grow" '
        'fbc:variableType="linear"/></fbc:listOfUserDefinedConstraintComponents>'
        "</fbc:userDefinedConstraint></fbc:listOfUserDefinedConstraints>"
    )
    charge = ('id="N"', 'id="N" fbc:charge="-0.5"')
    model = read(changed(("fbc/version2", "fbc/version3"), added(constraint), charge))
    (cap,) = additions_of(model).constraints
    assert (cap.name, cap.coefficients["grow"], cap.bounds) == ("cap", 1.5, (-math.inf, 1.5))
    assert model.metabolites.N.charge == -0.5


@pytest.mark.parametrize("flag", ["boundaryCondition", "constant"])
def test_a_constant_external_is_unlimited_and_gets_no_exchange(read, flag):
    model = read(changed((f'{flag}="false"', f'{flag}="true"')))
    assert model.externals.N.unlimited
    assert [r.id for r in model.reactions] == ["grow"]


def test_degradation_becomes_a_rate(read):
    model = read(changed(degradation("E", 0.25), degradation("N", 0.5)))
    assert (model.metabolites.E.degradation, model.metabolites.N.decay) == (0.25, 0.5)
    assert len(model.reactions) == 1


def test_the_share_binds_a_quota_species(read):
    assert read(changed(('"enzyme"', '"quota"'))).metabolites.E.quota == 0.25


@pytest.mark.parametrize("amount", ['initialAmount="NaN"', 'initialAmount=""', ""])
def test_a_missing_amount_stays_unknown(read, amount):
    assert read(changed(('initialAmount="0.5"', amount))).initial_amounts["E"] is None


def test_units_groups_and_qualifiers_are_kept(read, tmp_path):
    hour = (
        '<listOfUnitDefinitions><unitDefinition id="t"><listOfUnits><unit kind="second" '
        'exponent="1" scale="2" multiplier="36"/></listOfUnits></unitDefinition>'
        "</listOfUnitDefinitions>"
    )
    rdf = (
        '<notes><p xmlns="http://www.w3.org/1999/xhtml">See <b>this</b>.</p></notes><annotation>'
        '<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><r:Description>'
        '<isDescribedBy xmlns="http://biomodels.net/model-qualifiers/"><r:Bag>'
        '<r:li r:resource="http://identifiers.org/pubmed/1"/></r:Bag></isDescribedBy>'
        "</r:Description></r:RDF></annotation>"
    )
    units = ('id="tiny"', 'id="tiny" timeUnits="t" substanceUnits="mole"')
    model = read(changed(units, added(hour + rdf), groups(group("Growth", 'groups:idRef="grow"'))))
    assert model.units == cd.Units(time="h", amount="mol")
    assert (model.notes, model.annotation) == ({"text": "See this."}, {"pubmed": "1"})
    assert model.reactions.grow.subsystem == "Growth"
    cd.write_sbml_model(model.copy(), tmp_path / "again.xml")
    assert "<bqmodel:isDescribedBy>" in (tmp_path / "again.xml").read_text(encoding="utf-8")


def test_regulation_is_refused_by_name_or_ignored(read):
    rule = f'<assignmentRule variable="cap">{MATH.format("<cn>1</cn>")}</assignmentRule>'
    text = changed(
        added(f"<listOfRules>{rule}</listOfRules>"),
        ("</listOfParameters>", '<parameter id="cap" value="0"/></listOfParameters>'),
        ('id="grow"', 'id="grow" fbc:upperFluxBound="cap"'),
    )
    with pytest.raises(cd.FileFormatError, match=r"rules \(1\).*ignore_regulation=True"):
        read(text)
    assert read(text, ignore_regulation=True).reactions.grow.bounds == (0, math.inf)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ((ASSOCIATION, ""), "kcat but no gene product.*grow"),
        ((REFERENCE, ""), "kcat but no gene product.*grow"),
        (('reversible="false"', 'reversible="true"'), "only run forward: grow"),
        (('id="grow"', 'id="grow" fbc:lowerFluxBound="-1"'), "overrides their negative bound"),
        ((' initialAmount="10"', ""), "no initial amount.*: N"),
        (("</reaction>", f"<kineticLaw>{MATH}</kineticLaw></reaction>"), "kinetic laws"),
        (groups(group("g", 'groups:idRef="ghost"')), "left out: ghost"),
        (('id="grow"', 'id="grow" fbc:upperfluxbound="k"'), "upperfluxbound in reaction 'grow'"),
        (('initialAmount="0.5"', 'amount="0.5"'), "amount in species 'E'"),
        (("maintenanceScaling", "maintenance"), "maintenance in reaction 'grow'"),
        (('id="N"', 'id="N" fbc:charge="0.5"'), "fractional charge in species 'N'"),
    ],
)
def test_a_choice_made_for_the_user_is_announced(read, change, message):
    with pytest.warns(cd.DefbaWarning, match=message):
        read(changed(change))


def test_a_whole_charge_may_have_a_decimal_point(read):
    assert read(changed(('id="N"', 'id="N" fbc:charge="-2.0"'))).metabolites.N.charge == -2


def ours(attributes):
    xml = f'<annotation><model xmlns="urn:cobra-defba:sbml" {attributes}/></annotation>'
    return "<listOfCompartments>", f"{xml}<listOfCompartments>"


SECOND_ENZYME = (
    (
        "</listOfSpecies>",
        re.search('(?s)<species id="E".*?</listOfSpecies>', FILE)[0].replace('"E"', '"F"'),
    ),
    (PRODUCT, PRODUCT + PRODUCT.replace("b1", "b2").replace('"E"', '"F"')),
    (REFERENCE, f"<fbc:or>{REFERENCE}{REFERENCE.replace('b1', 'b2')}</fbc:or>"),
)
MAKES_N = '<listOfProducts><speciesReference species="N" stoichiometry="1"/></listOfProducts>'
BROKEN = {
    "The file is empty": "",
    "not XML.*convert": '{"id": "json"}',
    "zip": b"PK\3\4....",
    "gzip data is damaged": gzip.compress(FILE.encode())[:-30],
    "not SBML": "<html/>",
    "holds no model": '<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core"/>',
    "Malformed XML at line 16": changed(('value="1.5"', 'value+"1.5"')),
    "Malformed XML .*no element found": FILE[:-20].rpartition("<")[0],
    "Line 5 is not in the encoding": FILE.encode("cp1252"),
    "'klingon' is unknown": changed(("UTF-8", "klingon")),
    "plain SBML model.*convert": re.sub("(?s)<annotation>.*?</annotation>", "", FILE),
    "RAM annotations .* namespace 'urn:other'": changed((RAM, 'xmlns:ram="urn:other"')),
    "format version 3.*Upgrade": changed(ours('formatVersion="3"')),
    "formatVersion is 'x'": changed(ours('formatVersion="x"')),
    "default step is zero": changed(ours('formatVersion="1" step="0"')),
    "not a JSON object": changed(ours('formatVersion="1" exact="[1"')),
    "fbc version 9": changed(("fbc/version2", "fbc/version9")),
    "species 'E' is '0,5'.*decimal point": changed(('"0.5"', '"0,5"')),
    "molecularWeight of 'E' is '3,0'": changed(('Weight="3"', 'Weight="3,0"')),
    "initial amount of 'N' is negative": changed(('"10"', '"-10"')),
    "initial amount of 'E' is infinite": changed(('"0.5"', '"INF"')),
    "beyond the range": changed(('"0.5"', '"1e999"')),
    "weight of 'E' is NaN": changed(('Weight="3"', 'Weight="NaN"')),
    "no RAM molecularWeight": changed(('Weight="3"', 'Weight=""')),
    "not a percentage": changed(('"enzyme"', '"quota"'), ('"0.25"', '"25"')),
    "speciesType of 'E' must be one of": changed(('"enzyme"', '"protein"')),
    "'E' has an objectiveWeight but no speciesType": changed(('"enzyme"', '""')),
    "'E' is constant": changed(('<species id="E"', '<species id="E" constant="true"')),
    "kcatForward of 'grow' is negative": changed(('"1.5"', '"-1.5"')),
    "kcatForward of 'grow' is infinite": changed(('"1.5"', '"INF"')),
    "kcatForward of 'grow' is NaN": changed(('Forward="k"', 'Forward="NaN"')),
    "but no kcatForward": changed(('Forward="k"', 'Forward=""')),
    "no parameter 'K'. Did you mean 'k'": changed(('Forward="k"', 'Forward="K"')),
    "parameter 'k', which has no value": changed(('value="1.5"', "")),
    "maintenanceScaling of reaction 'grow' is negative": changed(('"0.125"', '"-1"')),
    "no species 'n'. Did you mean 'N'": changed(('species="N"', 'species="n"')),
    "stoichiometry of 'N' .* is missing": changed((' stoichiometry="2"', "")),
    "stoichiometry of 'N' .* is infinite": changed(('stoichiometry="2"', 'stoichiometry="INF"')),
    "reversed": changed(('id="grow"', 'id="grow" fbc:lowerFluxBound="k" fbc:upperFluxBound="1"')),
    "must be true or false": changed(('reversible="false"', 'reversible="no"')),
    "if it is reversible": changed((' reversible="false"', "")),
    "Two species elements have the id 'E'": changed(('<species id="N"', '<species id="E"')),
    "reaction at position 1 has no id": changed(('id="grow"', "")),
    "white space": changed(('id="grow"', 'id="grow fast"')),
    "no gene product 'b9'": changed(('geneProduct="b1"', 'geneProduct="b9"')),
    "names no species": changed((' fbc:associatedSpecies="E"', "")),
    "'N', is not a macromolecule": changed(('Species="E"', 'Species="N"')),
    r"several enzymes \(E, F\)": changed(*SECOND_ENZYME),
    "one reactant and no product": changed(degradation("E", 1, MAKES_N)),
    "has no size": changed((' size="4"', ""), ('initialAmount="10"', 'initialConcentration="1"')),
    "is a formula": changed(assignment("k", "<apply><plus/><cn>1</cn></apply>")),
    "form a circle": changed(assignment("k", "<ci>k</ci>")),
    "conversionFactor": changed(('id="N"', 'id="N" conversionFactor="k"')),
    "more than one listOfReactions": changed(
        added("<listOfReactions><reaction/></listOfReactions>")
    ),
    "<fbc:and> inside <model>": changed(added("<fbc:and/>")),
    "joined by fbc:and": changed((REFERENCE, REFERENCE + "<fbc:or/>")),
    "fbc version 1, which has no": changed(("fbc/version2", "fbc/version1")),
    "needs SBML Level 3": changed(("level3/version1/core", "level2/version4")),
    "not in the namespace": changed(("<listOfProducts>", '<listOfProducts xmlns="">')),
    "written fbc:upperFluxBound": changed(('id="grow"', 'id="grow" upperFluxBound="k"')),
    "<reactoin> .* not SBML": changed(("</listOfReactions>", "<reactoin/></listOfReactions>")),
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_file_is_refused_with_its_name_and_the_cause(read, message):
    with pytest.raises(cd.FileFormatError, match=rf"tiny\.xml: .*{message}"):
        read(BROKEN[message])


def test_what_is_not_a_file_is_refused(tmp_path):
    with pytest.raises(cd.FileFormatError, match="cannot read"):
        cd.read_sbml_model(tmp_path / "missing.xml")
    for wrong in (cobra.Model(), 0, FILE):
        with pytest.raises(cd.InputError, match="path of an SBML file"):
            cd.read_sbml_model(wrong)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: changed((REFERENCE, "<fbc:and>" * 200_000 + "</fbc:and>" * 200_000)), "nested"),
        (lambda: changed(("<sbml ", '<!DOCTYPE sbml [<!ENTITY a "aa">]><sbml ')), "entities"),
        (lambda: changed(added("<a/>" * 3_000_001)), "3,000,000 XML elements"),
        (lambda: changed(added(f'<a xmlns="{"u" * 2000}"/>')), "namespace"),
        (lambda: gzip.compress(b" " * 2**20) * 257, "256 MiB when unpacked"),
    ],
)
def test_a_file_past_a_limit_is_refused(read, make, message):
    with pytest.raises(cd.LimitError, match=message):
        read(make())


def test_a_species_reference_with_no_attributes(tmp_path):
    path = tmp_path / "cell.xml"
    cd.write_sbml_model(cd.load_example("enzymatic_growth"), path)
    path.write_text(
        path.read_text().replace("<listOfProducts>", "<listOfProducts><speciesReference/>", 1)
    )
    assert cd.defba(
        cd.read_sbml_model(path), end_time=3, step=0.1
    ).objective_value == pytest.approx(142.3692)
