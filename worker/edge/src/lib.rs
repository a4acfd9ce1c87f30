//! What both Workers share: the release on R2, replies and the error shape.

mod body;
mod bucket;
mod error;
pub mod frames;
mod live;
pub mod multipart;
mod reply;
mod run;
mod runtime;

pub use body::read_body;
pub use bucket::{RELEASES, ReleaseBucket};
pub use error::{ApiError, Detail};
pub use live::LiveRelease;
pub use reply::{Body, Caching, Reply};
pub use run::run;
pub use runtime::request_header;

/// Unix time. In production it advances only across I/O.
pub fn now_ms() -> u64 {
    worker::js_sys::Date::now() as u64
}

/// A variable or secret, unless it is unset or empty.
pub fn setting(env: &worker::Env, name: &str) -> Option<String> {
    let value = worker::js_sys::Reflect::get(env, &name.into()).ok()?;
    let text = value
        .as_string()
        .or_else(|| value.as_bool().map(|flag| flag.to_string()))
        .or_else(|| value.as_f64().map(|number| number.to_string()));
    text.filter(|text| !text.is_empty())
}

/// Whether a setting is present and not a way of saying no.
pub fn flag(env: &worker::Env, name: &str) -> bool {
    let no = ["0", "false", "no", "off"];
    setting(env, name).is_some_and(|text| !no.contains(&text.to_ascii_lowercase().as_str()))
}
