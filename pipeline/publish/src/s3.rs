//! An S3 client from the environment, and the runtime that drives it.

use std::{env, sync::LazyLock, time::Duration};

use anyhow::{Context, Result};
use object_store::{
    ClientConfigKey, RetryConfig,
    aws::{AmazonS3, AmazonS3Builder, AmazonS3ConfigKey as Key},
};
use tokio::runtime::{Builder, Runtime};

const SECRETS: [&str; 3] = [
    "AWS_SECRET_ACCESS_KEY",
    "AWS_SESSION_TOKEN",
    "AWS_ACCESS_KEY_ID",
];

/// Shorter values, as test servers take, would also match ordinary words in a message.
const SHORTEST_SECRET: usize = 8;

/// The client for a bucket, from the usual `AWS_*` variables.
///
/// With no credentials there, requests go unsigned, as public buckets want. It never asks an
/// instance metadata service, which would hang on every machine that has none.
pub fn bucket(name: &str) -> Result<AmazonS3> {
    builder(name)
        .build()
        .with_context(|| format!("cannot use bucket {name}"))
}

/// Makes ring this process's cryptography for TLS. An HTTPS client needs one before it connects.
pub fn choose_tls_provider() {
    // It fails only when a provider is installed already.
    #[allow(
        deprecated,
        reason = "the other provider needs CMake and minutes to build"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
}

/// [`bucket`] before it is built, for callers that set more.
pub fn builder(name: &str) -> AmazonS3Builder {
    choose_tls_provider();
    let mut builder = AmazonS3Builder::from_env()
        .with_bucket_name(name)
        .with_retry(RetryConfig {
            max_retries: 7,
            retry_timeout: Duration::from_secs(120),
            ..RetryConfig::default()
        });
    let credentials = [
        Key::AccessKeyId,
        Key::SecretAccessKey,
        Key::ContainerCredentialsRelativeUri,
    ];
    let has = |key: &Key| builder.get_config_value(key).is_some();
    let signs = credentials.iter().any(has)
        || [Key::WebIdentityTokenFile, Key::RoleArn].iter().all(has)
        || [
            Key::ContainerCredentialsFullUri,
            Key::ContainerAuthorizationTokenFile,
        ]
        .iter()
        .all(has);
    let endpoint = [Key::S3Endpoint, Key::Endpoint]
        .iter()
        .find_map(|key| builder.get_config_value(key));
    let endpoint = endpoint.unwrap_or_default();
    if !signs {
        builder = builder.with_skip_signature(true);
    }
    if endpoint.contains(".r2.cloudflarestorage.com") {
        builder = builder.with_region("auto");
    }
    if endpoint.starts_with("http://") {
        builder = builder.with_allow_http(true);
    }
    if env::var_os("AWS_TIMEOUT").is_none() {
        // The default of 30 s is too short for many parts sharing a home uplink.
        builder = builder.with_config(Key::Client(ClientConfigKey::Timeout), "300s");
    }
    builder
}

/// Runs a request to its end. Any number of threads may call this at once.
pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    #[expect(
        clippy::expect_used,
        reason = "it fails only when the system has no thread to give"
    )]
    static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
        let runtime = Builder::new_multi_thread()
            .worker_threads(2)
            .enable_all()
            .build();
        runtime.expect("cannot start the I/O threads")
    });
    RUNTIME.block_on(future)
}

/// A store's error in words that are safe to print: S3 quotes a rejected key back.
pub fn describe(error: &object_store::Error) -> String {
    let secrets = SECRETS.iter().filter_map(|name| env::var(name).ok());
    let secrets = secrets.filter(|secret| secret.len() >= SHORTEST_SECRET);
    let text = secrets.fold(error.to_string(), |text, secret| {
        text.replace(&secret, "***")
    });
    match error {
        object_store::Error::PermissionDenied { .. }
        | object_store::Error::Unauthenticated { .. } => {
            format!("{text} (check AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_ENDPOINT_URL)")
        }
        _ => text,
    }
}
