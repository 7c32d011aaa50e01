; printer_model = Bambu Lab A1
; filament_type = PLA
; nozzle_temperature_initial_layer = 220
; EXECUTABLE_BLOCK_START
M73 P0 R10
M1002 set_filament_type:PLA
M140 S65
M109 S220
G29 A X10 Y10 I20 J20
; CHANGE_LAYER
G1 X1 Y1 Z0.2 E1
; FEATURE: Custom
G1 Z10.5 F900
M104 S0
; EXECUTABLE_BLOCK_END
