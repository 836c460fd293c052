//! Today's HLSL means what the same function does without it.

use lightlab_check::audit;
use lightlab_check::equiv::{self, Options, Verdict};

/// Of the function `f`, which has one parameter `x` on both sides.
#[track_caller]
fn verdict(new: &str, plain_body: &str) -> Verdict {
    let plain = format!("{RESOURCES} float f(float x) {{ {plain_body} }}");
    let options = Options::default().function("f");
    let report =
        equiv::sources(("old.hlsl", &plain), ("new.hlsl", &format!("{RESOURCES} {new}")), &options);
    let function = report.unwrap().functions.remove(0);
    assert!(matches!(function.verdict, Verdict::Same | Verdict::Differs), "{new}: {function:?}");
    function.verdict
}

const RESOURCES: &str =
    "ByteAddressBuffer raw; StructuredBuffer<float> lists[] : register(space1);";

#[test]
fn each_construct_has_its_own_meaning_and_no_other() {
    let cases = [
        ("enum E { A = 2, B, C = B * 4 }; float f(float x) { return x * B + E::C; }", "return x * 3 + 12;"),
        (
            "enum class E : uint { A, B }; static const int B = 7; float f(float x) { return x + (uint)E::B * B; }",
            "return x + 7;",
        ),
        (
            "static const float k = 2; namespace a { static const float k = 3; namespace b { float g() { return k * ::k; } } }
             float f(float x) { return x * a::b::g() + k; }",
            "return x * 6 + 2;",
        ),
        (
            "namespace a { float saturate(float x) { return 2 * x; } } float f(float x) { return a::saturate(x) + saturate(-x); }",
            "return 2 * x + saturate(-x);",
        ),
        ("namespace a { float g(float x) { return x + 1; } } using namespace a; float f(float x) { return g(x); }", "return x + 1;"),
        ("using T = float2; float f(float x) { T v = T(x, 1); return dot(v, v); }", "return x * x + 1;"),
        // A field hides a global, and a local hides a field.
        (
            "static float k = 9; struct S { float k; float j; float g(float j) { return k * j + this.j; } };
             float f(float x) { S s = { 2, 5 }; return s.g(x); }",
            "return 2 * x + 5;",
        ),
        (
            "struct S { float v; void bump(); float twice() { bump(); bump(); return v; } }; void S::bump() { v += 1; }
             struct Pair { S parts[2]; }; float f(float x) { Pair p = (Pair)x; return p.parts[1].twice() * p.parts[1].v + p.parts[0].v; }",
            "return (x + 2) * (x + 2) + x;",
        ),
        (
            "struct S { static const int N = 3; float v; static S of(float v) { return (S)v; } float g() const { return v * N; } };
             struct R { static const int N = 5; }; float f(float x) { return S::of(x).g() + R::N; }",
            "return x * 3 + 5;",
        ),
        (
            "template<typename T> T halved(T a) { return a / 2; } float f(float x) { return halved(x) + halved(3) + halved<float>(3); }",
            "return x / 2 + 2.5;",
        ),
        (
            "template<typename T> float g(T a) { return 1; } float g(float2 a) { return 2; }
             float f(float x) { return x * g(x.xx) + g(x.xxx); }",
            "return x * 2 + 1;",
        ),
        ("template<int N> float g(float a) { return a * N; } float f(float x) { return g<2>(x) + g<5>(1); }", "return x * 2 + 5;"),
        (
            "float g(half a) { return 3; } float g(float a) { return 5; } float f(float x) { half h = 1; return x * g(h * 2.0) + g(h * x); }",
            "return x * 3 + 5;",
        ),
        // An overload that comes later is not yet there.
        ("float g(int a) { return 3; } float f(float x) { return x + g(x); } float g(float a) { return 5; }", "return x + 3;"),
        ("float f(float x) { return dot(select(and(x > float2(0.3, 0.6), true), x, 2), 1); }", "return (x > 0.3 ? x : 2) + (x > 0.6 ? x : 2);"),
        (
            "static const half2 taps[] = { half2(1, 2), half2(3, 4), half2(5, 6) };
             float f(float x) { return x * (sizeof(taps) / sizeof(taps[0])) + sizeof(float3); }",
            "return x * 3 + 12;",
        ),
        (
            "float h() { return 3; } float g(float a, float b = h(), float c = 4) { return a * b + c; }
             float f(float x) { return g(x) + g(x, 2); }",
            "return (x * 3 + 4) + (x * 2 + 4);",
        ),
        ("void set(out float a) { a = 2; } void g(out float a) { return set(a); } float f(float x) { float y; g(y); return x * y; }", "return x * 2;"),
        ("struct S { float2 a, b; uint32_t c[3]; }; float f(float x) { unsigned int n = sizeof(S); return x * n; }", "return x * 28;"),
        ("float f(float x) { ByteAddressBuffer own = raw; return own.Load(4) + x; }", "return raw.Load(4) + x;"),
        ("float f(float x) { return raw.Load<float2>(8).y + x; }", "return asfloat(raw.Load2(8).y) + x;"),
        (
            "float f(float x) { StructuredBuffer<float> own = lists[NonUniformResourceIndex(3)]; return own[5] + x; }",
            "return lists[3][5] + x;",
        ),
    ];
    for (new, plain) in cases {
        assert_eq!(verdict(new, plain), Verdict::Same, "{new}");
        let other = plain.replace("return ", "return 0.25 + ");
        assert_eq!(verdict(new, &other), Verdict::Differs, "{new}");
    }
    assert_eq!(
        verdict("float f(float x) { return lists[5][3]; }", "return lists[3][5];"),
        Verdict::Differs
    );
}

#[test]
fn a_method_is_audited_and_what_is_read_only_in_part_is_never_proved() {
    let text = "struct Lamp { float reach; float fade() { return 1.0 / reach; } };
        template<typename T> T twice(T a) { return a + a; }
        struct Bits { uint low : 4; uint high : 28; }; uint low(Bits bits) { return bits.low; }
        RWByteAddressBuffer all[]; float loaded(uint at) { Lamp lamp = all[at].Load<Lamp>(at * sizeof(Lamp)); return 1 / lamp.reach; }
        void stored(Lamp lamp, float x) { lamp.reach = sqrt(x - 0.5); all[0].Store<Lamp>(0, lamp); }
        uint wide(uint64_t bits) { return uint(bits >> 40); }
        float plain(float a) { return twice(a); }";
    let options = audit::Options::default().range("this.reach", 0.0, 1.0);
    let report = audit::source("a.hlsl", text, &options).unwrap();
    let verdicts: Vec<_> =
        report.functions.iter().map(|own| (&own.function[..], own.verdict)).collect();
    use audit::Verdict::{Hazard, Pass, Proved};
    assert_eq!(
        verdicts,
        [
            ("fade", Hazard),
            ("twice", Pass),
            ("low", Pass),
            ("loaded", Hazard),
            ("stored", Hazard),
            ("wide", Pass),
            ("plain", Proved)
        ]
    );
}
