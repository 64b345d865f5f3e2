//! Short runs with known verdicts.

use cykas_checkers::Event::{AlsoTo, Deliver, Send};
use cykas_checkers::internal::is_mailbox;
use cykas_checkers::{Event, MessageId, Monitor, Property, Violation, judge};

fn got(sender: usize, seq: usize) -> Event {
    Deliver(MessageId::new(sender, seq))
}

fn complaint(logs: &[Vec<Event>]) -> String {
    judge(logs).unwrap_err().to_string()
}

#[test]
fn a_causality_violation_names_the_shortest_chain() {
    let mut monitor = Monitor::new(4);
    let stale = monitor.send(0, 2);
    let overtaken = monitor.send(0, 3);
    let first = monitor.send(0, 1);
    monitor.deliver(2, stale).unwrap();
    monitor.deliver(1, first).unwrap();
    let second = monitor.send(1, 2);
    monitor.deliver(2, second).unwrap();
    let early = monitor.send(2, 3);
    let too_late_to_matter = monitor.send(0, 2);
    monitor.deliver(2, too_late_to_matter).unwrap();

    let Err(Violation::Causality { at, early: e, overtaken: o, chain, .. }) =
        monitor.deliver(3, early)
    else {
        panic!("the overtaking went unnoticed");
    };
    assert_eq!((at, e, o, chain), (3, early, overtaken, vec![first, second]));
}

#[test]
fn concurrent_messages_may_arrive_in_any_order() {
    assert_eq!(judge(&[vec![Send(2)], vec![Send(2)], vec![got(1, 0), got(0, 0)]]), Ok(()));
}

#[test]
fn each_violation_reads_as_a_sentence() {
    assert_eq!(
        complaint(&[vec![Send(1), Send(1)], vec![got(0, 1), got(0, 0)]]),
        "causality: actor 1 delivered message 1 of actor 0 before message 0 of actor 0, \
         although message 0 of actor 0 happened before message 1 of actor 0"
    );
    assert_eq!(
        complaint(&[vec![Send(1)], vec![]]),
        "liveness: nothing is in flight, yet nobody has delivered message 0 of actor 0 \
         from actor 0 to actor 1"
    );
    assert_eq!(
        complaint(&[vec![Send(1)], vec![got(0, 0), got(0, 0)]]),
        "integrity: actor 1 delivered message 0 of actor 0 a second time"
    );
    assert_eq!(
        complaint(&[vec![Send(1), got(0, 0)], vec![]]),
        "integrity: actor 0 delivered message 0 of actor 0, which was meant for actor 1"
    );
    assert_eq!(
        complaint(&[vec![], vec![got(7, 0)]]),
        "integrity: actor 1 delivered message 0 of actor 7, which was never sent"
    );
}

#[test]
fn logs_are_judged_whatever_order_the_actors_come_in() {
    assert_eq!(judge(&[vec![got(1, 0), Send(1)], vec![Send(0), got(0, 0)]]), Ok(()));
}

#[test]
fn logs_that_fit_no_run_break_integrity() {
    let circular = [vec![got(1, 0), Send(1)], vec![got(0, 0), Send(0)]];
    assert_eq!(judge(&circular).unwrap_err().property(), Property::Integrity);
}

#[test]
fn a_message_to_an_actor_without_a_log_is_undelivered() {
    assert_eq!(judge(&[vec![Send(1)]]).unwrap_err().property(), Property::Liveness);
}

#[test]
fn a_causal_chart_need_not_be_mailbox() {
    let senders = [vec![Send(2), Send(3)], vec![Send(3), Send(2)]];
    let chart = |third: [Event; 2], fourth: [Event; 2]| {
        [senders[0].clone(), senders[1].clone(), third.to_vec(), fourth.to_vec()]
    };
    let crossed = chart([got(1, 1), got(0, 0)], [got(0, 1), got(1, 0)]);
    assert!(judge(&crossed).is_ok() && !is_mailbox(&crossed));
    assert!(is_mailbox(&chart([got(0, 0), got(1, 1)], [got(0, 1), got(1, 0)])));
    assert!(!is_mailbox(&[vec![got(1, 0), Send(1)], vec![got(0, 0), Send(0)]]));
}

#[test]
fn a_multicast_is_one_message_that_is_due_at_each_addressee() {
    let (alice, bob) = (vec![Send(1), AlsoTo(2)], vec![got(0, 0), Send(2)]);
    assert!(Event::multicast(&[1, 2]).eq(alice.clone()));
    let with =
        |carol: &[Event], dave: &[Event]| [alice.clone(), bob.clone(), carol.into(), dave.into()];
    let in_order = [got(0, 0), got(1, 0)];
    assert_eq!(judge(&with(&in_order, &[])), Ok(()));
    assert!(is_mailbox(&with(&in_order, &[])) && !is_mailbox(&with(&[got(1, 0), got(0, 0)], &[])));
    assert!(complaint(&with(&[got(1, 0), got(0, 0)], &[])).starts_with("causality: actor 2"));
    assert!(complaint(&with(&in_order, &[got(0, 0)])).ends_with("meant for others"));
    assert!(complaint(&[alice.clone(), vec![got(0, 0)], vec![]]).ends_with("to actor 2"));
    assert!(complaint(&[alice, vec![got(0, 0)]]).ends_with("to actor 2"));
    assert_eq!(judge(&[vec![AlsoTo(1), AlsoTo(1)], vec![got(0, 0)]]), Ok(()));
}
