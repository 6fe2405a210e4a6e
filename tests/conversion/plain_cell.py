"""A small COBRApy model, to be rewritten as other people write theirs."""

import cobra

# By name, the BiGG id.
AMINO_ACIDS = dict(
    pair.split(":")
    for pair in """alanine:ala__L arginine:arg__L asparagine:asn__L aspartate:asp__L
    cysteine:cys__L glutamine:gln__L glutamate:glu__L glycine:gly histidine:his__L leucine:leu__L
    isoleucine:ile__L lysine:lys__L methionine:met__L phenylalanine:phe__L proline:pro__L
    serine:ser__L threonine:thr__L tryptophan:trp__L tyrosine:tyr__L valine:val__L""".split()  # noqa: SIM905
)


def add(model, name, terms, lower=0, upper=1000, rule=""):
    reaction = cobra.Reaction(name, lower_bound=lower, upper_bound=upper)
    model.add_reactions([reaction])
    reaction.add_metabolites(
        {
            model.metabolites.get_by_id(key)
            if key in model.metabolites
            else cobra.Metabolite(key, compartment=key.rsplit("_")[-1]): value
            for key, value in terms.items()
        }
    )
    reaction.gene_reaction_rule = rule
    return reaction


def plain_cell():
    """A COBRApy model: sugar (C6) or acid (C2) gives ATP and twenty amino acids."""
    model = cobra.Model("toy")
    add(model, "EX_sugar_e", {"sugar_e": -1}, -5)
    add(model, "EX_acid_e", {"acid_e": -1})
    add(model, "EX_h2o_e", {"h2o_e": -1}, -1000)
    add(model, "T1", {"sugar_e": -1, "unit_c": 3}, rule="g1")
    add(model, "T2", {"acid_e": -1, "unit_c": 1}, -1000, rule="g2")
    add(model, "BURN", {"unit_c": -1, "adp_c": -8, "pi_c": -8, "atp_c": 8, "h2o_c": 8}, rule="g3")
    add(model, "WATER", {"h2o_e": -1, "h2o_c": 1}, -1000)
    for acid in AMINO_ACIDS:
        add(model, f"S_{acid}", {"unit_c": -2.5, f"{acid}_c": 1}, rule=f"s_{acid}")
        model.metabolites.get_by_id(f"{acid}_c").name = acid
    work = {"atp_c": -1, "h2o_c": -1, "adp_c": 1, "pi_c": 1}
    add(model, "ATPM", work, 1)
    add(
        model,
        "biomass",
        {f"{acid}_c": -0.25 for acid in AMINO_ACIDS}
        | {"unit_c": -8}
        | {key: 40 * value for key, value in work.items()},
    )
    for key, formula, name in [
        ("sugar_e", "C6H12O6", "sugar"),
        ("acid_e", "C2H4O2", "acid"),
        ("unit_c", "C2H4O2", "unit"),
        ("atp_c", None, "ATP"),
        ("adp_c", None, "ADP"),
        ("pi_c", None, "phosphate"),
        ("h2o_c", "H2O", "water"),
        ("h2o_e", "H2O", "water"),
    ]:
        species = model.metabolites.get_by_id(key)
        species.formula, species.name = formula, name
    model.objective = "biomass"
    return model
