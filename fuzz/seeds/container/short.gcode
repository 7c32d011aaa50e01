G0 X10 Y10 Z0.2
;TYPE:External perimeter
G1 X20 Y10 E0.5
G2 X20 Y20 I0 J5 E0.5
;WIPE_START
G1 X19 Y20 E-0.5
;WIPE_END
; filament used [mm] = 1
; filament used [g] = 0.003
; estimated printing time (normal mode) = 1m 2s
; printer_model = Generic Marlin
