"""The built-in list of solvents. Amines are left off it, as UNIFAC knows nothing of their reactions."""

import re
from collections.abc import Iterable

from xlthermo.domain import Component
from xlthermo.domain.names import name_key

_TABLE = """
pentane 109-66-0; hexane 110-54-3; heptane 142-82-5; octane 111-65-9; isooctane 540-84-1; decane 124-18-5;
dodecane 112-40-3; hexadecane 544-76-3; cyclopentane 287-92-3; cyclohexane 110-82-7;
methylcyclohexane 108-87-2; limonene 5989-27-5; benzene 71-43-2; toluene 108-88-3; ethylbenzene 100-41-4;
o-xylene 95-47-6; m-xylene 108-38-3; p-xylene 106-42-3; cumene 98-82-8; mesitylene 108-67-8; p-cymene 99-87-6;

dichloromethane 75-09-2; chloroform 67-66-3; carbon tetrachloride 56-23-5; 1,2-dichloroethane 107-06-2;
trichloroethylene 79-01-6; tetrachloroethylene 127-18-4; 1-chlorobutane 109-69-3; chlorobenzene 108-90-7;
1,2-dichlorobenzene 95-50-1;

1-butanol 71-36-3; 2-butanol 78-92-2; isobutanol 78-83-1; 1-pentanol 71-41-0; 2-pentanol 6032-29-7;
isoamyl alcohol 123-51-3; tert-amyl alcohol 75-85-4; 1-hexanol 111-27-3; 4-methyl-2-pentanol 108-11-2;
1-heptanol 111-70-6; 1-octanol 111-87-5; 2-octanol 123-96-6; 2-ethyl-1-hexanol 104-76-7; 1-nonanol 143-08-8;
1-decanol 112-30-1; 1-dodecanol 112-53-8; oleyl alcohol 143-28-2; cyclohexanol 108-93-0;
benzyl alcohol 100-51-6;

2-butanone 78-93-3; 2-pentanone 107-87-9; 3-pentanone 96-22-0; methyl isopropyl ketone 563-80-4;
methyl isobutyl ketone 108-10-1; 2-hexanone 591-78-6; 2-heptanone 110-43-0; 2-octanone 111-13-7;
diisobutyl ketone 108-83-8; cyclohexanone 108-94-1; acetophenone 98-86-2;

methyl acetate 79-20-9; ethyl acetate 141-78-6; propyl acetate 109-60-4; isopropyl acetate 108-21-4;
butyl acetate 123-86-4; isobutyl acetate 110-19-0; pentyl acetate 628-63-7; isoamyl acetate 123-92-2;
hexyl acetate 142-92-7; cyclohexyl acetate 622-45-7; ethyl propionate 105-37-3; ethyl butyrate 105-54-4;
butyl butyrate 109-21-7; ethyl benzoate 93-89-0; diethyl succinate 123-25-1; dimethyl adipate 627-93-0;
dibutyl phthalate 84-74-2; methyl oleate 112-62-9; dimethyl carbonate 616-38-6; diethyl carbonate 105-58-8;

diethyl ether 60-29-7; diisopropyl ether 108-20-3; dibutyl ether 142-96-1; methyl tert-butyl ether 1634-04-4;
ethyl tert-butyl ether 637-92-3; tert-amyl methyl ether 994-05-8; cyclopentyl methyl ether 5614-37-9;
2-methyltetrahydrofuran 96-47-9; anisole 100-66-3;

furfural 98-01-1; nitrobenzene 98-95-3; water 7732-18-5; methanol 67-56-1;
ethanol 64-17-5; acetone 67-64-1; acetonitrile 75-05-8; ethylene glycol 107-21-1; diethylene glycol 111-46-6;
triethylene glycol 112-27-6; propylene glycol 57-55-6; glycerol 56-81-5; dimethylformamide 68-12-2;
dimethyl sulfoxide 67-68-5; N-methylpyrrolidone 872-50-4; sulfolane 126-33-0;
"""
# These mix with water in all proportions, and come so near to splitting that UNIFAC may say they do.
_MISCIBLE = """
acetonitrile 75-05-8; 1-propanol 71-23-8; 2-propanol 67-63-0; tert-butanol 75-65-0; tetrahydrofuran 109-99-9;
1,4-dioxane 123-91-1; 1,2-dimethoxyethane 110-71-4; 2-butoxyethanol 111-76-2; pyridine 110-86-1;
butyric acid 107-92-6;
"""
_ENTRY = re.compile(r"(\S[^;]*) ([\d-]+);")
COMMON_SOLVENTS = tuple(Component(name, cas) for name, cas in _ENTRY.findall(_TABLE))
MISCIBLE_WITH_WATER = tuple(Component(name, cas) for name, cas in _ENTRY.findall(_MISCIBLE))
WATER = Component("water", "7732-18-5")


def named(name: str, own: Iterable[Component] = ()) -> Component:
    """The component that a name or a CAS number stands for. The user's `own` come first."""
    common = (one for one in (*own, *COMMON_SOLVENTS) if name_key(name) in (name_key(one.name), one.cas))
    return next(common, Component(name, name if re.fullmatch(r"\d+-\d\d-\d", name) else None))
