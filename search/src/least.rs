//! Lowers the budgets of a check that fails.

use anyhow::Result;

/// Lowers each budget in turn, the last first, to the least at which `fails` still says yes. A run
/// within lower budgets is one within higher ones too, so afterwards none can be lowered any more.
/// It stops early if `fails` cannot tell, and returns whether it came to the end.
pub(crate) fn least_budgets(
    budgets: &mut [usize],
    mut fails: impl FnMut(&[usize]) -> Result<Option<bool>>,
) -> Result<bool> {
    for actor in (0..budgets.len()).rev() {
        for lower in 0..budgets[actor] {
            let mut trial = budgets.to_vec();
            trial[actor] = lower;
            let Some(has_failed) = fails(&trial)? else { return Ok(false) };
            if has_failed {
                budgets[actor] = lower;
                break;
            }
        }
    }
    Ok(true)
}

/// Lowers the budgets, and then drops the last actors while they send nothing and are not needed.
pub fn least_size(
    budgets: &mut Vec<usize>,
    mut fails: impl FnMut(&[usize]) -> Result<Option<bool>>,
) -> Result<bool> {
    if !least_budgets(budgets, &mut fails)? {
        return Ok(false);
    }
    while let [fewer @ .., 0] = &budgets[..]
        && fewer.len() >= 2
    {
        match fails(fewer)? {
            Some(true) => budgets.pop(),
            answer => return Ok(answer.is_some()),
        };
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lowered(fails: impl Fn(&[usize]) -> Option<bool>) -> (Vec<usize>, bool) {
        let mut budgets = vec![3; 4];
        let is_least = least_size(&mut budgets, |trial| Ok(fails(trial))).unwrap();
        (budgets, is_least)
    }

    #[test]
    fn only_the_messages_and_actors_that_a_failure_needs_are_kept() {
        assert_eq!(lowered(|b| Some(b[0] >= 2)), (vec![2, 0], true));
        assert_eq!(lowered(|b| Some(b[1] >= 1 && b.len() >= 3)), (vec![0, 1, 0], true));
    }

    #[test]
    fn a_size_is_not_called_least_if_a_smaller_one_had_no_verdict() {
        assert_eq!(lowered(|b| (b[2] > 0).then_some(true)), (vec![3, 3, 3, 0], false));
        assert_eq!(lowered(|b| (b.len() == 4).then_some(b[0] >= 2)), (vec![2, 0, 0, 0], false));
    }
}
