title: Pattern-Reconfigurable MIMO
author: the book's contributors
copyright: "2026–2027"
only_build_toc_files: true
exclude_patterns: [".*", _build, build, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: "off"  # the notebooks hold their outputs: see make refresh
  stderr_output: error

# The buttons for Binder, the source and reporting an error. Leave the url empty to
# follow the CI environment or a GitHub remote; with neither, there are no buttons.
repository:
  url: ""
  branch: HEAD
launch_buttons:
  binderhub_url: https://mybinder.org
  notebook_interface: jupyterlab

# Where the site is published, so that a worksheet can link to it and install from it.
# Leave it empty to follow BOOK_URL, which the GitHub workflow sets.
html:
  baseurl: ""

latex:
  latex_documents:
    targetname: book.tex

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

sphinx:
  recursive_update: true  # or the theme options below replace the launch buttons
  extra_extensions:
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  local_extensions:
    tools.site.cells: .
    tools.site.companions: .
    tools.site.downloads: .
    tools.site.equations: .
    tools.site.fresh: .
    tools.site.glossary: .
    tools.site.links: .
    tools.site.module: .
    tools.site.names: .
    tools.site.numbers: .
    tools.site.rebuild: .
    tools.site.redirects: .
    tools.site.repository: .
    tools.site.search: .
    tools.site.sources: .
    tools.site.version: .
    tools.print.online: .
    tools.print.pdf: .
    tools.print.solutions: .
    tools.print.stills: .
    tools.print.tables: .
    tools.print.typeset: .
  config:
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    napoleon_use_rtype: false
    today_fmt: "%B %Y"
    latex_domain_indices: false
    latex_use_xindy: false
    latex_additional_files: [tools/print/bbm.sty, tools/print/bookprint.sty]
    latex_elements:
      preamble: |
        \AtBeginDocument{\let\boldsymbol\symbf}
        \setcounter{tocdepth}{1}
        \AtBeginDocument{\DeclareRobustCommand{\_}{\textunderscore\allowbreak}}
        \protected\def\sphinxhyphenininlineliteral{-\allowbreak}
        \setlength{\tymin}{88pt}
        \newcolumntype{T}{L}
        \setmonofont{FreeMono}[Extension=.otf, FakeBold=2, HyphenChar=None, UprightFont=*,
          ItalicFont=*Oblique, BoldFont=*Bold, BoldItalicFont=*BoldOblique]
        \usepackage{bookprint}
      maketitle: \booktitlepage
      tableofcontents: \sphinxtableofcontents\bookpreface
      sphinxsetup: verbatimwithframe=false
      fvset: \fvset{fontsize=\footnotesize}
      releasename: Version
      papersize: a4paper
      extraclassoptions: openany,oneside
      printindex: ""
    html_static_path: [tools/site/static]
    html_css_files: [book.css, run-links.css]
    html_js_files: [play.js, reading.js]
    html_theme_options:
      navbar_persistent: []  # or search shows twice and the sidebar button is dead
