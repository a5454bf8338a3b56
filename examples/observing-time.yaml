# Gain errors on 64 horns. The noise follows from the observing time, so a sweep can vary that.
#
#   visibias sweep examples/observing-time.yaml --over noise.time=100d,365d,1000d --job tolerance --out time
version: 2
instrument:
  layout: {square: 8, spacing: 7.89 lambda}
noise: {net: 100 uK sqrt(s), time: 365 d}
systematics:
  - plugin: gain
    params: {rms: 0.01}
