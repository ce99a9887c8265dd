//! Bits, floats, arrays and memories, and the literals and families that a language of them needs.

use quickcheck::{Arbitrary, Gen};
use rulebench_semantics::core::Primitive;
use rulebench_semantics::{Language, Limits, Runner, Status};

use crate::random::{below, one};

/// A language whose programs are three numbers, and whose final value is the expression of `a`, `b` and `c`.
fn calculator(header: &str, token: &str, expression: &str) -> Result<Language, String> {
    Language::from_text(&format!(
        r#"Language(format: 2, name: "calculator", {header}
        tokens: [Token(name: "num", pattern: "[^ ]+", value: {token})],
        grammar: [Sort(name: "p", forms: ["Three: num num num"])],
        main: Main(when: ["Three(a, b, c) = program"], final: {{"value": "{expression}"}}))"#
    ))
    .map_err(|error| error.to_string())
}

/// What the machine and the solver both give.
fn agreed(runner: &mut Runner<'_>, text: &str) -> String {
    let (language, limits) = (runner.language(), Limits::with_steps(10));
    let Ok(program) = language.grammar().parse(text) else { return "refused".to_owned() };
    let quick = runner.outcome_under(language.reference(), &program, limits);
    let (_, plain) = runner.trace_plainly(language.reference(), &program, limits);
    assert_eq!(
        quick,
        plain.outcome,
        "{text} in {}",
        language.bundle().files.values().next().unwrap()
    );
    quick.finals.get("value").cloned().unwrap_or_else(|| quick.status.to_string())
}

fn value_of(expression: &str) -> String {
    agreed(&mut Runner::new(&calculator("", "Int", expression).unwrap()), "0 0 0")
}

#[test]
fn each_function_gives_what_the_manual_says() {
    for (expression, value) in [
        ("bit_and(-2, 0xff)", "254"),
        ("bit_or(12, 10) + bit_xor(12, 10) + bit_not(0)", "19"),
        ("shift_left(1, 130) / shift_left(1, 129) + shift_right(-5, 1)", "-1"),
        ("shift_left(1, -1)", "stuck"),
        ("shift_left(1, 0xffffffffffffffff)", "limit"),
        ("unsigned(64, -1)", "18446744073709551615"),
        ("signed(8, 0x180)", "-128"),
        ("signed(65, 1)", "stuck"),
        ("rotate_left(8, 0x81, 9) + rotate_right(64, 1, 1)", "9223372036854775811"),
        ("[leading_zeros(32, 1), trailing_zeros(16, 0), count_ones(8, -1)]", "31, 16, 8"),
        ("0xffffffffffffffff * 0xffffffffffffffff", "340282366920938463426481119284349108225"),
        ("hex(32, float_div(32, float_of_int(32, 1), float_of_int(32, 3)))", "3eaaaaab"),
        ("hex(32, float_of_int(32, 0x20000020000001))", "5a000001"),
        ("hex(64, float_sqrt(64, float_of_int(64, -1)))", "7ff8000000000000"),
        ("float_text(32, float_min(32, 0, float_neg(32, 0)))", "-0.0"),
        ("float_text(64, float_nearest(64, float_convert(32, 64, 0x40200000)))", "2.0"),
        ("float_to_int(32, 0xc0700000)", "-3"),
        ("float_to_int(32, 0x7f800000)", "stuck"),
        ("[float_eq(32, 0, 0x80000000), float_le(32, 0x7fc00000, 0x7fc00000)]", "true, false"),
        ("[nth([4, 5], 1), take([4, 5], 1), drop([4, 5], 2)]", "5, [4], []"),
        ("take([4, 5], 3)", "stuck"),
        ("fetch(array([7, 8])[0 -> 9], 1) + new_key(array([7, 8]))", "10"),
        ("read_bytes(write_bytes({}, 4000000000, to_bytes(16, -2)), 3999999999, 3)", "0, 254, 255"),
        ("write_bytes({}, 0, [256])", "stuck"),
        ("from_bytes(utf8('aé'))", "11125601"),
    ] {
        assert_eq!(value_of(expression), value, "{expression}");
    }
}

/// Bits that lie near an edge of one width or another, or any at all.
fn operand(random: &mut Gen) -> i128 {
    let floats = [0.5, 1.5, 2.5, 0.1, 3.0, 1e-310, 1e-40, f64::MAX, f64::INFINITY, f64::NAN];
    let float: f64 = one(random, &floats) * one(random, &[1.0, -1.0]);
    let centre = match below(random, 6) {
        0 => float.to_bits().into(),
        1 => (float as f32).to_bits().into(),
        2 => one(random, &[1, -1]) << one(random, &[0, 5, 23, 31, 32, 52, 62, 63, 64, 126]),
        3 => below(random, 70) as i128,
        _ => (u64::arbitrary(random) >> one(random, &[0, 0, 6, 32])).into(),
    };
    centre + one(random, &[0, 0, 0, 1, -1])
}

#[test]
fn the_processor_and_exact_arithmetic_agree() {
    let mut random = Gen::from_size_and_seed(100, 1);
    let arithmetic = ["a + b", "a - b", "a * b", "a / b", "floor_mod(a, b)", "a < b", "a == b"];
    let mut expressions: Vec<String> = arithmetic.map(str::to_owned).into();
    expressions.push("from_bytes(to_bytes(64, a) ++ to_bytes(8, b))".to_owned());
    for primitive in Primitive::ALL.iter().filter(|it| it.is_on_bits() || it.is_on_floats()) {
        for (width, other) in [("32", "64"), ("64", "32")] {
            let operands = match primitive {
                Primitive::FloatConvert => [width, other, "a"],
                Primitive::ShiftLeft => ["a", "b % 200", ""],
                _ if primitive.takes_width() => [width, "a", "b"],
                _ => ["a", "b", ""],
            };
            expressions.push(format!(
                "{}({})",
                primitive.name(),
                operands[..primitive.operands().len()].join(", ")
            ));
        }
    }
    for expression in expressions {
        for (header, times) in [("", 400), ("integers: Wrapping(64),", 60)] {
            let language = calculator(header, "Int", &expression).unwrap();
            let mut runner = Runner::new(&language);
            let mut answer = || {
                agreed(&mut runner, &format!("{} {} 0", operand(&mut random), operand(&mut random)))
            };
            let defined =
                (0..times).filter(|_| !["stuck", "refused"].contains(&&*answer())).count();
            assert!(defined > times / 4, "{expression}");
        }
    }
}

#[test]
fn literals_are_read_exactly_and_printed_back() {
    for (token, text, value) in [
        ("Int", "-0x1F", "-31"),
        ("Int", "0b1_01", "5"),
        ("Bits(8)", "-128", "128"),
        ("Bits(8)", "256", "refused"),
        ("Bits(8)", "-129", "refused"),
        ("Bits(64)", "-1", "18446744073709551615"),
        ("Float(32)", "0.1", "1036831949"),
        ("Float(32)", "0x1.000001p0", "1065353216"),
        ("Float(32)", "0x1.0000010000000000001p0", "1065353217"),
        ("Float(32)", "0x1.8p-150", "1"),
        ("Float(32)", "0x1.ffffffp127", "refused"),
        ("Float(32)", "0x1p-99999999999999999999", "0"),
        ("Float(32)", "-nan:0x1", "4286578689"),
        ("Float(32)", "nan:0x800000", "refused"),
        ("Float(64)", "-0", "9223372036854775808"),
        ("Float(64)", "1e309", "refused"),
    ] {
        let (language, program) = (calculator("", token, "a").unwrap(), format!("{text} 0 0"));
        assert_eq!(agreed(&mut Runner::new(&language), &program), value, "{text}");
        if let Ok(tree) = language.grammar().parse(&program) {
            assert_eq!(
                language.grammar().parse(&language.grammar().print(&tree).unwrap()).unwrap(),
                tree
            );
        }
    }
}

#[test]
fn impossible_widths_are_refused() {
    for (header, token, message) in [
        ("", "Bits(0)", "from 1 to 64"),
        ("", "Float(16)", "32 or 64"),
        ("integers: Wrapping(63),", "Float(64)", "do not fit"),
    ] {
        assert!(calculator(header, token, "a").err().unwrap().contains(message), "{token}");
    }
}

#[test]
fn families_make_forms_and_a_judgment_may_refuse_a_text() {
    let language = Language::from_text(
        r#"Language(format: 2, name: "sized",
        tokens: [Token(name: "n8", pattern: "[0-9]+", value: Bits(8)), Token(name: "n64", pattern: "[0-9]+", value: Bits(64))],
        grammar: [Sort(name: "e", forms: ["Zero: 'zero'"]), Sort(name: "e", each: ["N"], of: [["8"], ["64"]], forms: ["U{N}: 'u{N}' n{N}"])],
        terms: [Sort(name: "signed", forms: ["Bad"])],
        judgments: [Judgment(name: "eval", form: "e ==> v", inputs: {"e": "e"}, outputs: {"v": "any"}, rules: [
            Rule(name: "u8.value", when: ["n != 7  else Bad"], then: "U8(n) ==> n"),
            Rule(name: "u64.top", then: "U64(0xffffffffffffffff) ==> signed(Bad)"),
        ])],
        main: Main(when: ["program ==> v"], final: {"value": "v"}, parse_error: "Bad"))"#,
    )
    .unwrap();
    let texts =
        ["u8 255", "u8 256", "u8 7", "u64 18446744073709551615", "u64 18446744073709551614"];
    let outcomes = texts.map(|text| agreed(&mut Runner::new(&language), text));
    assert_eq!(outcomes, ["255", "refused", &Status::ParseError.to_string(), "true", "stuck"]);
}
