"""Write phototroph.xml anew."""

from pathlib import Path

import cobra_defba as cd

# Sugar and glycogen count in carbon atoms, and ATP stands for reducing power too.
# By enzyme: its name, and the id, name, equation and kcat in 1/h of each reaction.
ENZYMES = {
    "photosystem": ("Photosystems", [("light", "Light reactions", "photon --> ATP", 9000)]),
    "rubisco": ("Calvin cycle", [("fixation", "Carbon fixation", "CO2 + 5 ATP --> sugar", 2400)]),
    "glycogen_enzymes": (
        "Glycogen synthase and phosphorylase",
        [
            ("storage", "Glycogen synthesis", "sugar + 0.3 ATP --> glycogen", 20000),
            ("mobilisation", "Glycogen breakdown", "glycogen --> sugar", 10000),
        ],
    ),
    "oxidase": (
        "Respiratory chain",
        [("respiration", "Respiration", "sugar --> CO2 + 4 ATP", 2000)],
    ),
    "anabolic_enzymes": (
        "Anabolic enzymes",
        [
            ("amino_acids", "Amino acid synthesis", "5 sugar + NO3 + 10 ATP --> amino_acid", 1500),
            ("make_structure", "Synthesis of structure", "35 sugar + 60 ATP --> structure", 250),
        ],
    ),
}
RESIDUE_WEIGHT, ENZYME_LENGTH, RIBOSOME_LENGTH = 0.11, 1000, 7500
RESIDUES_AN_HOUR = 12 * 3600


def phototroph() -> cd.DefbaModel:
    """Build a cell that lives on light, and can store carbon as glycogen."""
    model = cd.DefbaModel("phototroph", "A small phototroph with a glycogen store")
    model.units = cd.Units(time="h", amount="mmol", mass="g")
    model.defaults = cd.RunDefaults(end_time=24, step=0.5)
    model.initial_biomass = 1
    model.notes["source"] = "Made for cobra_defba. Its numbers are round figures, not measurements."
    for species, name in (("photon", "Light"), ("CO2", "Carbon dioxide"), ("NO3", "Nitrate")):
        model.add_external(species, unlimited=True, name=name)
    model.add_macromolecule("structure", weight=1, quota=0.45, name="Membranes, wall and DNA")
    model.add_macromolecule("glycogen", weight=0.027, kind="storage", name="Glycogen")
    proteins = {enzyme: (name, ENZYME_LENGTH) for enzyme, (name, _) in ENZYMES.items()}
    proteins["ribosome"] = "Ribosomes", RIBOSOME_LENGTH
    for protein, (name, length) in proteins.items():
        model.add_macromolecule(protein, weight=RESIDUE_WEIGHT * length, name=name)
    for enzyme, (_, reactions) in ENZYMES.items():
        for reaction, name, equation, kcat in reactions:
            model.add_reaction(reaction, equation, enzyme=enzyme, kcat=kcat, name=name)
    for protein, (_, length) in proteins.items():
        model.add_reaction(
            f"make_{protein}",
            f"{length} amino_acid + {4 * length} ATP --> {protein}",
            enzyme="ribosome",
            kcat=RESIDUES_AN_HOUR / length,
            name=f"Synthesis of {protein.replace('_', ' ')}",
        )
    model.add_reaction("maintenance", "ATP -->", maintenance=1.2, name="Maintenance")
    return model


if __name__ == "__main__":
    cd.write_sbml_model(phototroph(), Path(__file__).with_name("phototroph.xml"))
