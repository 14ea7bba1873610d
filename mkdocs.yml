# `mkdocs serve` shows the manual, and `mkdocs build` writes it to site/. Both need the extra `docs`.
site_name: fastboil
strict: true
use_directory_urls: false  # so that the site opens from disk
theme:
  name: readthedocs
  highlightjs: false  # it would come from the network
  navigation_depth: 2
extra_css: [site/manual.css]
hooks: [docs/site/hooks.py]
exclude_docs: |
  site/*
  !site/manual.css
markdown_extensions:
  - codehilite: { noclasses: true, guess_lang: false }
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Getting started:
      - Overview: README.md
      - tutorial.md
      - basics.md
      - command-line.md
  - Recipes: recipes.md
  - Guides:
      - tubes.md
      - fluids.md
      - choosing-a-method.md
      - ranges.md
      - flow-maps.md
      - own-correlation.md
      - sweeps.md
      - large-sweeps.md
      - rating.md
      - comparing-tubes.md
      - optimisation.md
      - sensitivity.md
      - solvers.md
      - plots.md
      - explorer.md
      - saving.md
      - files.md
      - reduction.md
      - compare-fit.md
  - Reference:
      - reference/functions.md
      - reference/tubes.md
      - reference/classes.md
      - reference/commands.md
      - reference/quantities.md
      - reference/fluids.md
      - limits.md
  - Methods:
      - catalogue.md
      - catalogue/boiling.md
      - catalogue/condensation.md
      - catalogue/friction.md
      - catalogue/void.md
      - catalogue/regime.md
      - catalogue/dryout.md
      - catalogue/chf.md
      - catalogue/single_phase.md
      - catalogue/helpers.md
      - validation.md
      - measurements.md
      - corrections.md
  - The project:
      - upgrading.md
      - performance.md
      - internals.md
      - CONTRIBUTING.md
      - tables/README.md
