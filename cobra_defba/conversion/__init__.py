"""All of the conversion: a plain model becomes a deFBA model, with its report and calibration."""
