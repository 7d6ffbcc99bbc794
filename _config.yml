title: The Threshold Model with Anticonformity
author: the tamlib contributors
copyright: ""
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, build, dist, paper-results, tests]  # or Sphinx would look inside .venv

execute:
  execute_notebooks: cache  # book/_ext/execution.py fills it, and knows when an entry is out of date
  timeout: 900
  stderr_output: error
  show_tb: true

parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath]

html:
  favicon: book/_static/favicon.svg

bibtex_bibfiles: [book/references.bib]

sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx-mathjax-offline]
  local_extensions:
    execution: book/_ext
    icons: book/_ext
    outputs: book/_ext
    pages: book/_ext
    redirects: book/_ext
    take_home: book/_ext
  config:
    templates_path: [book/_ext/templates]
    html_static_path: [book/_static, tamlib/explorers/_playground/touch.js]
    html_css_files: [book.css, explorers.css]
    html_js_files: [book.js, touch.js, explorers.js, loading.js]
    html_context: {default_mode: light}  # without JavaScript; book.js follows the reader's system
    html_show_copyright: false
    html_domain_indices: false
    html_theme_options:
      home_page_in_toc: true
      navbar_persistent: []  # or there are two search boxes, and the menu button is dead on phones
      search_bar_text: Search this book
      use_fullscreen_button: false
      back_to_top_button: false  # on a phone it would cover the sliders
      footer_content_items: [extra-footer.html]
      extra_footer: >-
        An independent companion to the paper by B. Nowak, M. Grabisch and K. Sznajd-Weron,
        Phys. Rev. E 105, 054314 (2022). It is not by the paper's authors.
    myst_heading_anchors: 3
    nb_ipywidgets_js: {}  # the default loads scripts from other hosts
    nb_merge_streams: true
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    default_role: code
    add_module_names: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    autodoc_preserve_defaults: true
    napoleon_google_docstring: false
    napoleon_attr_annotations: false
    napoleon_use_param: false  # these two let one entry describe several names
    napoleon_custom_sections: [[Attributes, params_style]]
    copybutton_prompt_text: '>>> |\.\.\. '
    copybutton_prompt_is_regexp: true
    bibtex_reference_style: author_year
