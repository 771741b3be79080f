#!/usr/bin/python3
"""Prints attenuation.csv: linear attenuation per millimetre, from the Elam tables in Debian's python3-xraydb.

Tissues have the mass fractions and densities of ICRU Report 44. Alloys have nominal compositions.
"""
import numpy as np
import xraydb


def compound(formula):
    masses = {element: count * xraydb.atomic_mass(element) for element, count in xraydb.chemparse(formula).items()}
    return {element: 100 * mass / sum(masses.values()) for element, mass in masses.items()}


# name: (density in g/cm³, per cent by mass)
MATERIALS = {
    "water": (1.0, compound("H2O")),
    "soft-tissue": (1.06, dict(H=10.2, C=14.3, N=3.4, O=70.8, Na=0.2, P=0.3, S=0.3, Cl=0.2, K=0.3)),
    "fat": (0.95, dict(H=11.4, C=59.8, N=0.7, O=27.8, Na=0.1, S=0.1, Cl=0.1)),
    "bone": (1.92, dict(H=3.4, C=15.5, N=4.2, O=43.5, Na=0.1, Mg=0.2, P=10.3, S=0.3, Ca=22.5)),
    "enamel": (2.9, compound("Ca10P6O26H2")),
    "iodine": (4.93, dict(I=100)),
    "polyethylene": (0.94, compound("C2H4")),
    "pmma": (1.19, compound("C5H8O2")),
    "aluminium": (2.699, dict(Al=100)),
    "titanium": (4.43, dict(Ti=90, Al=6, V=4)),
    "steel": (8.0, dict(Fe=65.5, Cr=17, Ni=13, Mo=2.5, Mn=2)),
    "cobalt-chrome": (8.3, dict(Co=66, Cr=28, Mo=6)),
    "copper": (8.96, dict(Cu=100)),
    "amalgam": (11.6, dict(Hg=50, Ag=30, Sn=14, Cu=6)),
    "tungsten": (19.3, dict(W=100)),
    "gold": (19.32, dict(Au=100)),
}

print("keV," + ",".join(MATERIALS))
for kev in range(10, 151):
    per_mm = (density * sum(share * xraydb.mu_elam(element, np.array([1000.0 * kev]))[0] for element, share in shares.items()) / 1000
              for density, shares in MATERIALS.values())
    print(f"{kev}," + ",".join(f"{value:.5g}" for value in per_mm))
