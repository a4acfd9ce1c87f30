//! Runs a request's future.

use std::task::{Context, Poll, Waker};

use wasm_bindgen::JsValue;
use worker::wasm_bindgen_futures::future_to_promise;

use crate::Reply;

/// Gives the `Response` itself when `answer` waits for nothing, as a warm query does, and otherwise
/// a promise of it. A promise and its task cost more than such a query.
pub fn run(answer: impl Future<Output = Reply> + 'static) -> JsValue {
    let mut answer = Box::pin(answer);
    // The promise's task polls it again at once, so a wake-up that is lost here does no harm.
    let mut context = Context::from_waker(Waker::noop());
    match answer.as_mut().poll(&mut context) {
        Poll::Ready(reply) => respond(reply),
        Poll::Pending => future_to_promise(async { Ok(respond(answer.await)) }).into(),
    }
}

fn respond(reply: Reply) -> JsValue {
    let response = reply.into_response().or_else(|error| {
        let error = crate::ApiError::internal(error);
        error.log("REPLY", "", None);
        error.reply().into_response()
    });
    // The runtime answers 500 for anything but a `Response`.
    response.map_or(JsValue::UNDEFINED, JsValue::from)
}
