//! The diagram against a plain enumeration of the same watched system.

use super::blocks::{Blocks, Value};
use super::diagram::{Diagram, Node, UNIT};
use super::saturation::Saturation;
use super::watched::Question;
use super::{Control, Halt, Pass};
use cykas_checkers::Property;
use cykas_models::internal::{Catalogue, Msgs, Setup, Spec, Verb};
use cykas_models::{Id, Network, Sends};
use itertools::Itertools;
use std::collections::{BTreeSet, HashSet};

/// Each actor's block.
type State = Vec<Value>;

/// Takes one step at a time from one state at a time, and counts faults and restarts.
fn enumerate(blocks: &mut Blocks) -> Result<BTreeSet<State>, Halt> {
    let config = blocks.setup().config.clone();
    let mut stack = vec![(vec![0; config.actors()], 0, 0)];
    let mut seen = HashSet::new();
    while let Some(entry) = stack.pop() {
        if !seen.insert(entry.clone()) {
            continue;
        }
        let (state, faults, restarts) = entry;
        if state.iter().enumerate().all(|(me, &value)| blocks.may_strand(me, value)) {
            return Err(Halt::Violation);
        }
        let with = |changes: &[(Id, Value)]| {
            let mut next = state.clone();
            changes.iter().for_each(|&(actor, value)| next[actor] = value);
            next
        };
        for (me, &value) in state.iter().enumerate() {
            let own = blocks.own_steps(me, value)?.into_iter();
            stack.extend(own.map(|after| (with(&[(me, after)]), faults, restarts)));
            for packet in blocks.receivable(me, value) {
                let to = packet.to();
                if to != me
                    && let Some((taken, reply)) = blocks.take(state[to], packet)?
                {
                    let given = blocks.give(value, packet, reply)?;
                    stack.push((with(&[(me, given), (to, taken)]), faults, restarts));
                }
            }
            for &fault in config.faults_after(faults) {
                let upsets = blocks.upsets(me, value, fault)?.into_iter();
                stack.extend(upsets.map(|after| (with(&[(me, after)]), faults + 1, restarts)));
            }
            if restarts < config.restarts {
                let upsets = blocks.upsets(me, value, Verb::Restart)?.into_iter();
                stack.extend(upsets.map(|after| (with(&[(me, after)]), faults, restarts + 1)));
            }
        }
    }
    Ok(seen.into_iter().map(|(state, ..)| state).collect())
}

/// The tuples of a set, from the bottom level up.
fn tuples(diagram: &Diagram, node: Node) -> Vec<Vec<Value>> {
    if node == UNIT {
        return vec![Vec::new()];
    }
    let with = |edge: &super::diagram::Edge| {
        let value = edge.value;
        tuples(diagram, edge.rest).into_iter().map(move |rest| [rest, vec![value]].concat())
    };
    diagram.edges(node).iter().flat_map(with).collect()
}

#[test]
fn the_diagram_holds_exactly_the_states_that_an_enumeration_reaches() {
    let budgets =
        |budgets: &[usize]| Spec { msgs: Some(Msgs::ByActor(budgets.into())), ..Spec::default() };
    let causality = |spec| Spec { property: Some(Property::Causality.into()), ..spec };
    let specs = [
        budgets(&[2, 2, 1]),
        budgets(&[2, 1, 0, 1]),
        Spec { network: Network::Fifo, ..budgets(&[2, 1, 1]) },
        Spec { self_sends: true, ..budgets(&[2, 1]) },
        Spec { sends: Some(Sends::Multicast), ..budgets(&[1, 1, 1]) },
        causality(Spec { network: Network::Lossy, faults: Some(2), ..budgets(&[2, 1, 1]) }),
        causality(Spec { network: Network::Duplicating, ..budgets(&[2, 1, 0]) }),
        causality(Spec { network: Network::Lossy, restarts: 2, ..budgets(&[1, 1, 1]) }),
    ];
    let (catalogue, control, mut compared) = (Catalogue::default(), Control::default(), 0);
    for (entry, spec) in catalogue.entries().iter().cartesian_product(specs) {
        let config = Spec { protocol: Some(entry.name.clone()), ..spec }.try_into().unwrap();
        let Ok(mut setup) = Setup::new(config, &catalogue) else { continue };
        if entry.only_broadcasts {
            // A broadcast has many more states than a message to one actor.
            setup = setup.with_budgets(&[1, 1, 0]);
        }
        for pass in Pass::all(&setup.with_symmetry()) {
            let mut saturation = Saturation::new(pass.blocks(true).unwrap(), &control);
            let (reached, expected) = (saturation.reachable(), enumerate(&mut saturation.blocks));
            assert_eq!(reached.is_ok(), expected.is_ok(), "{:?}", pass.setup.config);
            let (Ok(reached), Ok(expected)) = (reached, expected) else { continue };
            let actors = saturation.levels.iter().map(|(moves, _)| moves.actor).collect_vec();
            let by_actor =
                |tuple: Vec<Value>| actors.iter().zip(tuple).sorted().map(|(_, v)| v).collect();
            let found: BTreeSet<State> =
                tuples(&saturation.diagram, reached).into_iter().map(by_actor).collect();
            assert!(found == expected, "{:?}", pass.setup.config);
            assert_eq!(saturation.diagram.count(reached), expected.len() as u128);
            compared += 1;
        }
    }
    assert!(compared > 400, "only {compared} passes came to an end");
}

#[test]
fn each_pair_is_a_renaming_of_one_that_has_a_pass() {
    let spec = Spec {
        msgs: Some(Msgs::ByActor(vec![2, 1, 2, 0, 2])),
        self_sends: true,
        ..Spec::default()
    };
    let setup =
        Setup::new(spec.try_into().unwrap(), &Catalogue::default()).unwrap().with_symmetry();
    let (passes, mut covered) = (Pass::all(&setup), Vec::new());
    for Pass { watched, setup } in
        passes.iter().filter(|pass| pass.watched.question == Question::Fate)
    {
        covered.push((watched.sender, watched.addressee));
        for renaming in &setup.relied_on {
            assert_eq!(renaming.table(&[2, 1, 2, 0, 2]), [2, 1, 2, 0, 2]);
            covered.push((renaming.actor(watched.sender), renaming.actor(watched.addressee)));
        }
    }
    covered.sort_unstable();
    assert_eq!(
        (covered, passes.len()),
        ([0, 1, 2, 4].into_iter().cartesian_product(0..5).collect(), 14)
    );
}
