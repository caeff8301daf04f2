# A drfilter spec. Build it with: drfilter build THIS-FILE -o out
# Quantities need units. Only `filter` is required; `drfilter schema --markdown` lists every key.
name: my-filter

filter:
  type: bandpass            # or bandstop
  response: chebyshev       # or butterworth
  centre: 3.26 GHz          # 0.8 to 26.5 GHz; for a tunable filter, the middle of its range
  bandwidth: 20 MHz         # between the 3 dB points, loss included
  return_loss: 20 dB        # or ripple: 0.05 dB
  order: 3                  # 1 to 12 pucks; leave it out to have it chosen from `rejection`
  rejection:                # on both sides of the centre; for a bandstop, inside the stopband
    - {offset: 50 MHz, at_least: 25 dB}

resonator:
  material: (Zr,Sn)TiO4     # or `permittivity` and `qf`
  # Give both for a stock puck, or neither to have it sized.
  #diameter: 18 mm
  #height: 7.5 mm

substrate:
  laminate: RT/duroid 5880  # or `permittivity` and `loss_tangent`
  thickness: 31 mil

# For a filter that is tuned by a voltage:
#tuning:
#  varactor: SMV1405        # or a section with your diode's law or C(V) table
#  bias: [0 V, 30 V]
#  range: 15 MHz            # the least span of the centre frequency

# Dimensions are chosen for you unless you fix them:
#housing: {width: 30 mm, height: 17 mm, metal: aluminium}
#spacer: {height: 1.5 mm, diameter: 6 mm}
#adjusters: screws
#screws: {diameter: 12 mm}
#fab: {min_track: 0.15 mm, min_space: 0.15 mm}
