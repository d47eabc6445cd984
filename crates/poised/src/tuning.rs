macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static VALUE: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| {
            std::env::var($name).map_or($default as f64, |text| text.parse().unwrap())
        });
        *VALUE
    }};
}
macro_rules! k {
    ($name:ident) => {{
        static VALUE: std::sync::LazyLock<Option<f64>> = std::sync::LazyLock::new(|| {
            std::env::var(stringify!($name)).ok().map(|text| text.parse().unwrap())
        });
        VALUE.map_or($name, |value| value as _)
    }};
}
