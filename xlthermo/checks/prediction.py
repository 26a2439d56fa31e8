from xlthermo.checks.slips import predicted_liquid as predicted_liquid
