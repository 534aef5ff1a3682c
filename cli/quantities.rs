//! Reads the durations and sizes that flags are given.

use std::time::Duration;

/// Some thirty years, which any clock can count.
const LONGEST: Duration = Duration::from_secs(1_000_000_000);

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse::<f64>().ok();
    let seconds = seconds.filter(|&seconds| seconds >= 0.0);
    let seconds = seconds.ok_or("give a number of seconds, such as 10 or 0.5")?;
    Ok(Duration::from_secs_f64(seconds.min(LONGEST.as_secs_f64())))
}

/// Bytes, or with K, M, G or T, powers of 1024 of them. A `B` or `iB` may follow.
pub fn size(text: &str) -> Result<usize, &'static str> {
    let lower = text.to_ascii_lowercase();
    let (number, unit) = lower.split_at(lower.find(char::is_alphabetic).unwrap_or(lower.len()));
    let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(unit);
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number >= 0.0 => {
            Ok((number * 1024f64.powi(power as i32)) as usize)
        }
        _ => Err("give a size such as 500M or 4G"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_people_write_them() {
        for text in ["1536K", "1.5M", "1.5mb", "1.5 MiB", "1572864", "1572864B"] {
            assert_eq!(size(text), Ok(1_572_864), "{text}");
        }
        for text in ["", "M", "-1", "1X", "nan", "1MM"] {
            assert!(size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn no_duration_overflows_a_clock() {
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(seconds("1e400"), Ok(LONGEST));
        assert!(seconds("-1").is_err() && seconds("nan").is_err());
    }
}
