"""Each fit's parameters as simulators and libraries take them: on the Export sheet, and in files."""
