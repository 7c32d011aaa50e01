//! The template language.

use serde_json::json;

use super::*;

/// What a template gives as end code, or why it gives nothing.
fn filled(template: &str) -> Result<String, String> {
    let code = format!("M104 S0\nM140 S0\nM117 from\n{template}\nM117 to");
    let written = try_write(&tower(2), &json!({ "machine_end_gcode": code })).map_err(|error| error.to_string())?;
    let after = written.gcode.split_once("M117 from\n").map_or("", |parts| parts.1);
    Ok(after.rsplit_once("M117 to").map_or(after, |parts| parts.0).trim_end().to_owned())
}

#[test]
fn expressions_have_prusaslicers_values() {
    let cases = [
        ("{1 + 2 * 3 - -1} {7 / 2} {7. / 2} {-7 % 4} {+0.0} {1e3}", "8 3 3.5 -3 0 1000"),
        ("{1 / 3.} {1234.5678} {0.00001234} {1e7} {-0.0000000000001}", "0.333333 1234.57 0.00001234 10000000 0"),
        ("{nozzle_temperature / 100} {retraction_length / 4} {wipe}", "2 0.5 0"),
        ("{1 < 2} {1 <> 1} {0.1 + 0.2 == 0.3} {not true or 2 >= 2 && !false}", "true false true true"),
        ("{wipe ? 1 : layer_num > 1 ? 2 : 3} {false and unknown} {true ? 1 : 1 / 0}", "2 false 1"),
        (r#"{"a\"" + 1} {filament_type[0] == "PLA"} {"["}x]"#, "a\"1 true [x]"),
        (r#"{filament_type =~ /P.A|\//} {"xPLA" =~ /PLA/} {"a" !~ /b{1,2}/}"#, "true false true"),
        ("{min(1, 2.5)} {max(1, 2) / 4} {int(-2.7)} {round(2.5)} {floor(2.5)} {ceil(2.1)}", "1 0 -2 3 2 3"),
        ("<{digits(5.256, 6, 2)}> {zdigits(5, 3)}", "<  5.26> 005"),
        (r#"{one_of("ab", "a", /a./)} {one_of("ab", ~"b.*")} {is_nil(wipe)}"#, "true false false"),
        ("{local a = repeat(3, 7); a[1] = 2; size(a); a[1]; a[9]; empty(a); empty(())}", "327falsetrue"),
        ("{interpolate_table(5, (0, 0), (10, 1))} {interpolate_table(99, (0, 0), (10, 1))}", "0.5 1"),
        ("{random(3, 3)} {random(0., 1.) < 1}", "3 true"),
        ("[first_layer_temperature[initial_tool]] [print_bed_max_1] [temperature]", "210 220 210"),
        ("{if wipe}a{elsif layer_z == 0.4}b{if true}c{else}{unknown}{endif}{else}[unknown]{endif}", "bc"),
        (r#"{if wipe then "a" elsif true then "b"; "c" else "d" endif}"#, "bc"),
        ("{{move.axes[i].max}} [[1,2]] {1}}", "{move.axes[i].max} [[1,2]] 1}"),
        ("; {if you like} {else} {a b} [c_d] {\"", "; {if you like} {else} {a b} [c_d] {\""),
    ];
    for (template, expected) in cases {
        assert_eq!(filled(&format!("M117 {template}")), Ok(format!("M117 {expected}")));
    }
}

#[test]
fn errors_give_the_line_and_the_cause() {
    let deep = format!("{{{}1}}", "(".repeat(100_000));
    let cases = [
        ("print_start EXTRUDER=[first_layer_temp[initial_tool]]", "line 4: unknown placeholder [first_layer_temp]"),
        ("M117 [no_such]", "line 4: unknown placeholder [no_such]"),
        ("\n\nG1 X{1 / (2 - 2)}", "line 6: division by zero"),
        ("{if true}\nG28", "line 4: {endif} is missing"),
        ("G28\n{endif}", "line 5: {endif} has no {if}"),
        ("; {if unknown}\nG28 ; {endif}", "line 4: unknown placeholder {unknown}"),
        ("{sin(1)}", "unknown function sin"),
        ("{min(1)}", "wrong arguments for min"),
        ("{\"a\" * 2}", "a number is needed"),
        ("{1 2}", "} is missing"),
        ("{\"a\" =~ /(/}", "regular expression"),
        ("{2000000000 * 2}", "too large"),
        (&deep, "nested too deeply"),
        (&"{if true}".repeat(99), "nested too deeply"),
        ("{repeat(1000000000, 1)}", "too long"),
        (&format!("{{local a = \"a\"{}}}", "; a = a + a".repeat(60)), "too long"),
        (&format!("{{local a = \";\"{}}}", "; a = a + a".repeat(16) + &"; a".repeat(99)), "too long"),
        (&"; {(\n".repeat(50_000), "takes too long"),
    ];
    for (template, cause) in cases {
        assert_in_order(&filled(template).unwrap_err(), &["machine_end_gcode", cause]);
    }
}

#[test]
fn every_kind_of_code_is_a_template_and_globals_last() {
    let overrides = json!({
        "machine_start_gcode": "G28\nM109 S210{global count = 0}{local own = 1}",
        "filament_start_gcode": "M117 {filament_type} {brand}",
        "filament_variables": "brand = Acme\\nM104",
        "layer_change_gcode": "{count = count + 1}M117 {layer_num} at [layer_z]",
        "pause_layers": [3],
        "machine_pause_gcode": "M0 {count}",
        "filament_end_gcode": "M117 {count} layers ; {own}",
        "pressure_advance": 0.0325,
    });
    let order = [
        "M117 PLA Acme M104\n",
        "M900 K0.0325\n",
        "M117 0 at 0.2\n",
        "M0 3\n",
        "M117 4 at 1\n",
        "M117 5 layers ; {own}\n",
    ];
    assert_in_order(&slice_block(&overrides).unwrap().gcode, &order);
}

#[test]
fn no_run_of_tokens_panics() {
    let tokens: Vec<_> =
        "{ { } } [ ] ( ) , ; \n if elsif else endif then local a = a_1 wipe position 1 -2.5 1e9 . \" / \\ \
        é + * % ? : == =~ ~ ! repeat( digits( one_of( random( interpolate_table("
            .split(' ')
            .collect();
    let (mut seed, mut refused) = (1u64, 0);
    for _ in 0..4000 {
        let mut token = || {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            [tokens[(seed >> 33) as usize % tokens.len()], if seed >> 63 == 0 { " " } else { "" }].concat()
        };
        refused += usize::from(filled(&format!("M117 {{{}", (0..7).map(|_| token()).collect::<String>())).is_err());
    }
    assert!((1..4000).contains(&refused));
}
