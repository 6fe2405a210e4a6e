from dataclasses import replace

import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import cobra_defba as cd


@pytest.fixture(scope="module")
def carbon():
    return cd.defba(cd.load_example("core_carbon"), end_time=6, step=3)


def colors(ax):
    legend = ax.get_legend()
    return {
        text.get_text(): to_hex(key.get_color() if hasattr(key, "get_color") else key.get_fc())
        for text, key in zip(legend.get_texts(), legend.legend_handles, strict=True)
    }


def test_species_and_reactions_keep_their_colours_in_the_panels_of_a_figure(carbon):
    left, right = (part.subplots(2) for part in Figure().subfigures(1, 2))
    first = colors(cd.plot_medium(carbon, ["Carb1", "Carb2"], ax=left[0]))
    second = colors(cd.plot_medium(carbon, ["O2_ext", "Carb2"], ax=right[0]))
    third = colors(cd.plot_fluxes(carbon, ["v_C1", "v_C2"], ax=left[1]))
    fourth = colors(cd.plot_fluxes(carbon, ["v_C2"], ax=right[1]))
    assert (second["Carb2"], fourth["v_C2"]) == (first["Carb2"], third["v_C2"])
    assert len(set((first | second | third).values())) == 5


def test_a_part_keeps_its_colour_when_its_rank_changes(carbon):
    swapped = replace(carbon, amounts=carbon.amounts.assign(R=10 * carbon.amounts["R"]))
    axes = Figure().subplots(3)
    first, second, both = (
        colors(cd.plot_composition(runs, top=3, ax=ax))
        for runs, ax in zip([carbon, swapped, [carbon, swapped]], axes, strict=True)
    )
    assert list(first) != list(second)
    for label in ("ribosome", "structure", next(iter(first))):
        assert first[label] == second[label] == both[label]


def test_in_the_overview_a_colour_means_one_thing(carbon):
    axes = cd.plot_overview({"a": carbon, "b": carbon}, figure=Figure())
    biomass, growth, medium, parts_a, parts_b = map(colors, axes)
    assert biomass == growth
    assert parts_a == parts_b
    everything = medium | parts_a | biomass
    assert len(set(everything.values())) == len(everything)


def test_a_run_keeps_its_colour_in_any_order_and_for_one_named_species(carbon):
    top, bottom = Figure().subplots(2)
    first = colors(cd.plot_biomass({"a": carbon, "b": carbon}, ax=top))
    second = colors(cd.plot_medium({"b": carbon, "a": carbon}, "Carb1", ax=bottom))
    assert (second["a"], second["b"]) == (first["a"], first["b"])


def test_the_only_species_that_changes_keeps_its_own_colour_in_a_comparison(carbon):
    ax = cd.plot_medium({"a": carbon, "b": carbon}, top=1, ax=Figure().add_subplot())
    first, second = ax.lines
    assert first.get_color() == second.get_color()
    assert first.get_linestyle() != second.get_linestyle()


def test_lines_that_are_drawn_one_by_one_differ(carbon):
    ax = Figure().add_subplot()
    ax.plot([0, 1], [0, 1], color="tab:blue")
    for run in (carbon, replace(carbon)):
        run.plot.biomass(ax=ax)
    carbon.plot.medium("Carb1", ax=ax)
    assert len({to_hex(line.get_color()) for line in ax.lines}) == 4


def test_a_panel_has_no_colour_twice_when_they_run_out(carbon):
    ids, axes = list(carbon.fluxes), Figure().subplots(3)
    assert len(ids) == 31  # more than there are colours
    for ax, keys in zip(axes, [ids[:16], ids[16:], ids], strict=True):
        assert len(set(colors(cd.plot_fluxes(carbon, keys, ax=ax)).values())) == len(keys)
