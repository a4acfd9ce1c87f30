//! `Cache-Control`, `ETag` and `If-None-Match`.

use divegrid_release::crc32;

use super::{Body, Caching, Cx, Reply};

const IMMUTABLE: &str = "public, max-age=31536000, immutable";

/// Whether the client already holds this URL's answer from the live release, so no query need run.
pub async fn is_unchanged(cx: &Cx<'_>, if_none_match: &str) -> bool {
    if_none_match.contains("\"r-")
        && cx.release().await.is_ok()
        && release_tag(cx).is_some_and(|tag| if_none_match.contains(opaque(&tag)))
}

/// Adds the caching headers, and turns the reply into a 304 if the client holds it.
pub fn apply(cx: &Cx<'_>, reply: Reply, if_none_match: Option<&str>) -> Reply {
    let cacheable = cx.is_read() && matches!(reply.status, 200 | 204 | 206 | 301 | 304 | 308);
    let content_tag = || match &reply.body {
        Body::Bytes(bytes) => Some(format!("W/\"c-{:08x}-{:x}\"", crc32(bytes), bytes.len())),
        Body::Empty | Body::Stream(_) => None,
    };
    let changing = cx.isolate.cache_control.as_str();
    let (control, tag) = match &reply.caching {
        Caching::Release if cacheable => (changing, release_tag(cx).or_else(content_tag)),
        Caching::Content if cacheable => (changing, content_tag()),
        Caching::Tagged(tag) if cacheable => (changing, Some(format!("\"{tag}\""))),
        Caching::Immutable(tag) if cacheable => (IMMUTABLE, Some(format!("\"{tag}\""))),
        _ => return reply.header("cache-control", "no-store"),
    };
    let Some(tag) = tag else {
        return reply.header("cache-control", control);
    };
    let held = reply.status < 300 && if_none_match.is_some_and(|header| lists(header, &tag));
    let reply = if held { Reply::empty(304) } else { reply };
    reply.header("cache-control", control).tagged(&tag)
}

/// Bound to the URL, so that a tag from one answer can never stand in for another's.
fn release_tag(cx: &Cx<'_>) -> Option<String> {
    let release = cx.release_used()?;
    let built_at = &release.pointer().built_at;
    let parts = [&cx.isolate.version, built_at, cx.path, cx.query.raw()];
    let request = parts.iter().fold(0, |sum: u32, part| {
        sum.rotate_left(7) ^ crc32(part.as_bytes())
    });
    Some(format!("W/\"r-{}-{request:08x}\"", release.id()))
}

/// RFC 9110's weak comparison.
fn lists(header: &str, tag: &str) -> bool {
    header.trim() == "*" || header.split(',').any(|own| opaque(own) == opaque(tag))
}

fn opaque(tag: &str) -> &str {
    tag.trim().trim_start_matches("W/")
}
