//! A route: how it is matched, what it accepts, and how it is documented.

use futures::future::LocalBoxFuture;
use serde_json::Value;

use super::{Answer, ApiError, Cx, Reply};

pub type Handler = for<'a> fn(&'a Cx<'a>) -> LocalBoxFuture<'a, Answer>;

/// A query parameter, or a path parameter when the route's path has `{name}`.
#[derive(Clone, Copy)]
pub struct Param {
    pub name: &'static str,
    pub description: &'static str,
    pub required: bool,
    /// An OpenAPI 3.0 schema, with an `example` where one helps.
    pub schema: fn() -> Value,
}

impl Param {
    pub const fn new(name: &'static str, description: &'static str, schema: fn() -> Value) -> Self {
        Self {
            name,
            description,
            required: false,
            schema,
        }
    }

    pub const fn required(mut self) -> Self {
        self.required = true;
        self
    }
}

#[derive(Clone, Copy)]
pub struct Route {
    /// `GET` also answers `HEAD`.
    pub method: &'static str,
    /// Segments are fixed text, `{name}`, `{name}.suffix`, or a last `{*name}` for all the rest.
    pub path: &'static str,
    pub handler: Handler,
    /// Any other query parameter is a 400, unless `ignores_unknown_params`.
    pub params: &'static [Param],
    pub ignores_unknown_params: bool,
    /// The OpenAPI operation without its parameters. `None` for a route that only catches typos.
    pub operation: Option<fn() -> Value>,
    pub render_error: fn(&ApiError) -> Reply,
}

impl Route {
    pub const fn new(method: &'static str, path: &'static str, handler: Handler) -> Self {
        Self {
            method,
            path,
            handler,
            params: &[],
            ignores_unknown_params: false,
            operation: None,
            render_error: ApiError::reply,
        }
    }

    pub const fn get(path: &'static str, handler: Handler) -> Self {
        Self::new("GET", path, handler)
    }

    pub const fn post(path: &'static str, handler: Handler) -> Self {
        Self::new("POST", path, handler)
    }

    pub const fn params(mut self, params: &'static [Param]) -> Self {
        self.params = params;
        self
    }

    pub const fn ignoring_unknown_params(mut self) -> Self {
        self.ignores_unknown_params = true;
        self
    }

    pub const fn documented(mut self, operation: fn() -> Value) -> Self {
        self.operation = Some(operation);
        self
    }

    pub const fn errors(mut self, render: fn(&ApiError) -> Reply) -> Self {
        self.render_error = render;
        self
    }

    pub fn is_path_param(&self, name: &str) -> bool {
        let mut placeholders = self.path.split('/').filter_map(placeholder);
        placeholders.any(|(own, _)| own.trim_start_matches('*') == name)
    }

    /// The names of the query parameters that the route accepts.
    pub fn query_params(&self) -> impl Iterator<Item = &'static str> {
        self.params
            .iter()
            .map(|param| param.name)
            .filter(|name| !self.is_path_param(name))
    }

    /// The path's parameters, still percent-encoded, if it is this route's.
    pub(super) fn capture<'a>(&self, path: &'a str) -> Option<Vec<(&'static str, &'a str)>> {
        // Most routes differ within a few bytes, and splitting both paths costs far more.
        let fixed = self.path.bytes().take_while(|&byte| byte != b'{');
        if fixed.zip(path.bytes()).any(|(own, given)| own != given) {
            return None;
        }
        let mut captures = Vec::new();
        let mut rest = Some(path);
        for pattern in self.path.split('/') {
            let all = rest?;
            let (segment, after) = all
                .split_once('/')
                .map_or((all, None), |(a, b)| (a, Some(b)));
            rest = after;
            match placeholder(pattern) {
                None if pattern == segment => {}
                None => return None,
                Some((name, suffix)) => {
                    if let Some(name) = name.strip_prefix('*') {
                        captures.push((name, all));
                        return Some(captures);
                    }
                    captures.push((
                        name,
                        segment.strip_suffix(suffix).filter(|v| !v.is_empty())?,
                    ));
                }
            }
        }
        rest.is_none().then_some(captures)
    }
}

fn placeholder(pattern: &str) -> Option<(&str, &str)> {
    pattern.strip_prefix('{')?.split_once('}')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn capture(pattern: &'static str, path: &'static str) -> Option<Vec<&'static str>> {
        let route = Route::get(pattern, |_| Box::pin(async { Ok(Reply::empty(204)) }));
        Some(
            route
                .capture(path)?
                .into_iter()
                .map(|(_, value)| value)
                .collect(),
        )
    }

    #[test]
    fn paths_match_whole_segments() {
        assert_eq!(capture("/v1/sites", "/v1/sites"), Some(vec![]));
        assert_eq!(capture("/v1/sites", "/v1/sites/a"), None);
        assert_eq!(capture("/v1/sites/{id}", "/v1/sites"), None);
        assert_eq!(capture("/v1/sites/{id}", "/v1/sites/"), None);
        assert_eq!(
            capture("/t/{z}/{y}.mvt", "/t/3/4.mvt"),
            Some(vec!["3", "4"])
        );
        assert_eq!(capture("/t/{z}/{y}.mvt", "/t/3/4.png"), None);
        assert_eq!(capture("/f/{*key}", "/f/a/b.c"), Some(vec!["a/b.c"]));
    }
}
