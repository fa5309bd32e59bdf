//! "Did you mean".

/// More candidates than this are not compared, so that many mistakes among many names stay cheap.
const MOST_CANDIDATES: usize = 2_000;
/// Comparing two names costs the product of their lengths.
const LONGEST_NAME: usize = 64;

/// The candidate that `name` is most likely a slip for, if any is near enough.
pub(crate) fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST_NAME {
        return None;
    }
    let wanted = name.to_lowercase();
    let most_edits = wanted.chars().count() / 3;
    candidates
        .into_iter()
        .take(MOST_CANDIDATES)
        .filter(|&candidate| candidate != name && candidate.len().abs_diff(name.len()) <= 2 * most_edits)
        .map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_lowercase()), candidate))
        .filter(|&(edits, _)| edits <= most_edits)
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn finds_slips_and_nothing_far() {
        assert_eq!(closest("cuont", ["total", "count"]), Some("count"));
        assert_eq!(closest("X", ["x", "y"]), Some("x"));
        assert_eq!(closest("x", ["y"]), None);
        assert_eq!(closest("sum", ["count"]), None);
    }
}
