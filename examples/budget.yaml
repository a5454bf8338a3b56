# The error budget of the default instrument. The amplitudes are near the
# tolerances of Karakci et al. (2013), and are where the search starts.
#
#   visibias run examples/budget.yaml --out together
#   visibias tolerance examples/budget.yaml --out budget
version: 2
sky:
  lmax: 384
criterion:
  limit: 0.1
  spectra: [BB, TB, EB]
  precision: 20% # a first look; at the default of 10%, cross-polarization takes over 9,000 samples
simulation:
  accuracy: 1.0e-4 # ample for errors this large, and much quicker for those of the beam's width
systematics:
  - plugin: pointing
    params: {rms: 0.707 deg}
  - plugin: gain
    params: {rms: 0.1}
  - plugin: crosstalk
    params: {rms: 5.0e-4}
  - plugin: beamshape
    params: {rms: 0.7 deg}
  - plugin: beamshape
    name: cross-polarization
    vary: cross_polar_rms
    params: {cross_polar_rms: 5.0e-4}
