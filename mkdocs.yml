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

nav:
  - Tutorial: index.md
  - Codes: [codes.md, matrices.md, crc.md, polar.md, ldpc.md, other-tools.md]
  - Decoding: [decoders.md, traces.md, high-rate.md, forecast.md, captures.md, receivers.md, streams.md, performance.md]
  - Simulating: [experiments.md, channels.md, results.md, papers.md, comparing.md, rare-events.md, cluster.md]
  - Theory: [bounds.md, spectra.md, recipes.md, paper.md]
  - Plugins: [plugins.md, plugin-decoder.md, plugin-stream.md, plugin-channel.md, plugin-code.md, plugin-bound.md, plugin-package.md]
  - Reference: [reference.md, built-in.md, api.md, architecture.md]
