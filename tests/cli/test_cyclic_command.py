import pandas as pd
from pytest import approx
from small_models import replicator

import cobra_defba as cd


def test_a_cycle_from_flags_is_repeated_by_its_experiment_file(cli, no_pictures):
    flags = "--period 24 --step 4 --close light=12:24 --quota glycogen=0:0.05 --initial-biomass 2"
    assert "growth factor" in cli(f"run phototroph {flags} -o first").out
    assert not cli("run first/experiment_as_run.toml -o again").err
    first, again = (cd.load_solution(f"{name}/solution.zip") for name in ("first", "again"))
    assert (first.method, first.biomass[0]) == ("cyclic_growth", approx(2))
    assert first.fluxes.loc[12, "light"] == 0
    assert first.mass_fractions.loc[24, "glycogen"] == approx(0.05)
    assert (again.settings, again.growth_factor) == (first.settings, approx(first.growth_factor))
    assert "--period" in cli("run phototroph -m cyclic_growth", code=2).err


def test_switches_get_a_table(cli, no_pictures):
    model = replicator(initial_amount=4)
    model.add_switch("fed", "N >= 3.5", off={"grow": (0, 0)})
    cd.write_sbml_model(model, "switched.xml")
    cli("run switched.xml -m sdefba --end-time 2 --step 1 --horizon 1 -o out")
    assert pd.read_csv("out/switches.csv")["fed"].tolist() == [1, 0]
