"""The user's own library of published measurements."""

from xlthermo.literature.gathering import NO_LIBRARY as NO_LIBRARY
from xlthermo.literature.gathering import with_literature as with_literature
