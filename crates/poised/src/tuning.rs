macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static VALUE: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| {
            std::env::var($name).map_or($default as f64, |text| text.parse().unwrap())
        });
        *VALUE
    }};
}
