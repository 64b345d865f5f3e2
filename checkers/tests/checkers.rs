//! Short runs with known verdicts.

use cykas_checkers::Event::{AlsoTo, Deliver, Send};
use cykas_checkers::internal::{Properties, divergence, is_mailbox};
use cykas_checkers::{
    Agreement, Event, MessageId, Misdelivery, Monitor, Property, Violation, judge,
};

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

#[test]
fn a_broken_order_names_who_is_at_fault_and_what_came_too_late() {
    let [first, second] = [0, 1].map(|seq| MessageId::new(0, seq));
    let broken = |order: Property| {
        let mut monitor = Monitor::checking(3, order.into());
        assert_eq!([(); 2].map(|()| monitor.multicast(0, &[1, 2])), [first, second]);
        monitor.record(1, first).and(monitor.record(1, second)).unwrap();
        assert_eq!(monitor.record(1, first), Err(Misdelivery::Repeated));
        let violation = monitor.deliver(2, second).and(monitor.deliver(2, first)).unwrap_err();
        assert_eq!((violation.culprit(), violation.victims()), (Some(2), vec![(first, 2)]));
        violation.sentence(|actor| ["A", "B", "C"][actor].into(), |id| format!("m{}", id.seq))
    };
    assert_eq!(broken(Property::FifoOrder), "C delivered m1 before m0, although A sent m0 first");
    let crossed = "C delivered m1 before m0, but B delivered m0 before m1";
    assert_eq!(broken(Property::TotalOrder), crossed);
}

#[test]
fn views_diverge_at_the_first_that_is_unlike_the_others() {
    let of = |views: &str| divergence(views.chars().enumerate());
    assert_eq!((of(""), of("a"), of("aaa")), (None, None, None));
    let violation = of("aabc").unwrap();
    let sentence = "convergence: actor 0 and actor 2 are left with different views";
    assert_eq!((violation.to_string(), violation.culprit()), (sentence.into(), None));
}

#[test]
fn a_released_message_has_no_past_any_more() {
    let mut monitor = Monitor::new(2);
    let [first, second] = [(); 2].map(|()| monitor.send(0, 1));
    assert!(monitor.precedes(first, second));
    monitor.release(second);
    assert!(!monitor.precedes(first, second));
}

#[test]
fn properties_form_sets_that_know_their_names_and_formats() {
    let names = |set: Properties| set.iter().map(Property::name).collect::<Vec<_>>().join(" ");
    let (basic, eventual) = (Properties::BASIC, Properties::EVERY.eventual());
    assert_eq!(Properties::EVERY, Properties::EVERY.iter().collect());
    assert_eq!(names(Properties::EVERY.without(basic)), "fifo total-order convergence");
    assert_eq!(names(eventual), "liveness convergence");
    assert_eq!(names(basic.and(eventual)), "liveness");
    assert_eq!(names(basic.without(eventual)), "causality integrity");
    assert_eq!(Properties::of(&[Property::Liveness; 2]), Property::Liveness.into());
    assert!(basic.without(basic).is_empty() && !basic.is_empty());
    assert_eq!((basic.format(), eventual.format()), (1, 3));
    assert!(Agreement::ALL.iter().map(|one| one.name()).eq(["uniform", "regular", "none"]));
}
