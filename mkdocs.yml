site_name: seqdec
site_dir: build/site
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__
hooks: [docs/hooks.py]
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

extra_css: [site.css]

markdown_extensions:
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [framework, plugins]
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            docstring_section_style: list
            heading_level: 3
            inherited_members: true
            filters: ["!^_", "!^(search_unchecked|search_frame|model_)"]
            members_order: source
            show_bases: false
            show_if_no_docstring: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - Tutorial: index.md
  - Codes: [codes.md, matrices.md, crc.md, polar.md, ldpc.md, other-tools.md]
  - Decoding: [decoders.md, high-rate.md, forecast.md, captures.md, receivers.md, streams.md, performance.md]
  - Simulating: [experiments.md, channels.md, results.md, comparing.md, rare-events.md, cluster.md]
  - Theory: [bounds.md, spectra.md, paper.md]
  - Plugins: [plugins.md, plugin-decoder.md, plugin-stream.md, plugin-channel.md, plugin-code.md, plugin-bound.md, plugin-package.md]
  - Reference: [reference.md, built-in.md, api.md, architecture.md]
