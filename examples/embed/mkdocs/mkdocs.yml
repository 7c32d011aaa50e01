# Copy www/dist to docs/isoslice, then run `mkdocs serve`.
site_name: Printed parts
extra_javascript:
  - isoslice/iso-slicer.js
