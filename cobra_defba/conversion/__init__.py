"""A plain model becomes a deFBA model, with its start, its report and calibration.

``build`` takes a draft through the subpackages. ``source`` reads it, ``medium`` feeds it,
``enzymes`` limits its fluxes and ``biomass`` lets it grow; none imports from a later one.
"""
