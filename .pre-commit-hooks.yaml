- id: tympan-check
  name: tympan check
  description: Find faults in Cheetah, Kid, Curtain, STL and PTL templates without running their code.
  entry: tympan check
  language: python
  files: (?i)\.(tmpl|kid|ct|stl|ptl)$
  # pre-commit hides the output of a hook that passes, and with it the warnings.
  verbose: true
  require_serial: true
