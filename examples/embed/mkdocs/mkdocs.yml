# Install mkdocs-material, copy www/dist to docs/isoslice, then run `mkdocs serve`.
site_name: Printed parts
theme:
  name: material
  font: false
  palette:
    - scheme: default
      toggle: { icon: material/weather-night, name: Dark theme }
    - scheme: slate
      toggle: { icon: material/weather-sunny, name: Light theme }
extra_javascript:
  - isoslice/iso-slicer.js
