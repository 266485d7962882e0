format: jb-book
root: chapters/index
parts:
  - caption: Start here
    chapters:
      - file: chapters/in_an_hour
  - caption: The paper
    numbered: 1
    chapters:
      - file: chapters/01_arrays_and_capacity
      - file: chapters/02_system_model
      - file: chapters/03_matrix_representation
      - file: chapters/04_problem_formulation
      - file: chapters/05_sof
      - file: chapters/06_cfpa
      - file: chapters/07_numerical_results
  - caption: The paper's problem, solved and tested
    numbered: 1
    chapters:
      - file: chapters/08_exact_solution
      - file: chapters/09_gradient_ascent
      - file: chapters/10_real_channels
  - caption: What an antenna can deliver
    numbered: 1
    chapters:
      - file: chapters/11_antenna_patterns
      - file: chapters/12_radiated_power
      - file: chapters/13_coupled_antennas
  - caption: Is it worth building?
    numbered: 1
    chapters:
      - file: chapters/14_channel_knowledge
      - file: chapters/15_real_parts
      - file: chapters/16_several_users
      - file: chapters/17_verdict
  - caption: Appendices
    chapters:
      - file: chapters/sof_details
      - file: chapters/ray_conventions
      - file: chapters/assignment
      - file: chapters/hand_in
      - file: chapters/teaching
      - file: chapters/glossary
      - file: chapters/notation
      - file: chapters/equations
      - file: chapters/departures
      - file: chapters/api
      - file: chapters/bibliography
  - caption: Manual
    chapters:
      - file: docs/browser
      - file: docs/path-files
      - file: docs/ray-tracers
      - file: docs/own-antennas
      - file: docs/field-solvers
      - file: docs/own-site
      - file: docs/large-studies
      - file: docs/performance
      - file: docs/marking
      - file: docs/publishing
      - file: docs/contributing
