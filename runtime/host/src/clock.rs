//! The current time and the local offset.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use xslc_model::host::Instant;

/// Reads the one file that is needed: `TimeZone::system` first lists the whole database.
fn local_zone() -> TimeZone {
    let from_file = |path: &std::path::Path| TimeZone::tzif("local", &std::fs::read(path).ok()?).ok();
    let quick = match std::env::var("TZ") {
        Err(_) if cfg!(unix) => from_file("/etc/localtime".as_ref()).or(Some(TimeZone::UTC)),
        Ok(name) if std::env::var_os("TZDIR").is_none() => {
            from_file(&std::path::Path::new("/usr/share/zoneinfo").join(name.trim_start_matches(':')))
        }
        _ => None,
    };
    quick.or_else(|| TimeZone::try_system().ok()).or_else(zone_without_rules).unwrap_or(TimeZone::UTC)
}

/// POSIX lets `TZ` name a summer time and leave out when it applies, as in `CET-1CEST`. These are glibc's dates for it.
fn zone_without_rules() -> Option<TimeZone> {
    TimeZone::posix(&format!("{},M3.2.0,M11.1.0", std::env::var("TZ").ok()?)).ok()
}

pub(crate) fn now() -> Instant {
    let fixed = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|seconds| seconds.trim().parse().ok());
    if let Some(fixed) = fixed.and_then(|seconds| Timestamp::from_second(seconds).ok()) {
        return Instant { unix_seconds: fixed.as_second(), nanoseconds: 0, offset_minutes: 0 };
    }
    let now = Timestamp::now();
    let offset_minutes = (local_zone().to_offset(now).seconds() / 60) as i16;
    Instant { unix_seconds: now.as_second(), nanoseconds: now.subsec_nanosecond().unsigned_abs(), offset_minutes }
}
