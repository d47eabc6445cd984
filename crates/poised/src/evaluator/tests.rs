use super::*;
use crate::Evaluation;
use crate::domain::Scaling;
use crate::problem::Problem;

/// Answers `work` with `f(x) = x`, and returns its value and the points of each round.
fn drive<T, F>(work: impl FnOnce(Evaluator) -> F + Send + 'static) -> (T, Vec<Vec<f64>>)
where
    F: Future<Output = (Evaluator, T)> + Send,
{
    let domain =
        Domain::new(&Problem::new(vec![10.0]), &Settings::default(), Scaling::Start).unwrap();
    let mut run = Evaluator::spawn(domain, &Settings::default(), RUN, work);
    let mut ledger = Box::new(Ledger::new(Archive::default(), Queue::new(1, 2)));
    ledger.archive.set_layout(Some(Layout { smooth: true, ..Layout::default() }));
    let mut rounds = Vec::new();
    loop {
        if let Some(value) = run.resume(&mut ledger) {
            return (value, rounds);
        }
        let round = Vec::from_iter(ledger.wanted.withdraw(0).iter().map(|(x, _)| x[0]));
        round.iter().for_each(|&x| ledger.archive.record(&[x], Evaluation::new(x)));
        rounds.push(round);
    }
}

#[test]
fn samples_come_in_the_order_submitted_and_no_point_is_asked_for_twice() {
    let (found, rounds) = drive(|mut evaluator| async move {
        let (mut found, mut sample) = (Vec::new(), Sample::default());
        for round in [&[0.0, 1.0, 0.0][..], &[1.0], &[2.0, 0.0]] {
            round.iter().for_each(|&y| evaluator.submit(&[y]));
            for y in round {
                evaluator.next(&mut sample).await.unwrap();
                assert_eq!(sample.id, Some(*y as usize));
                found.push(sample.outputs[0]);
            }
        }
        let near = evaluator.near(&[1.75], 1.0);
        assert_eq!(
            Vec::from_iter(near.iter().map(|(d, s)| (*d, s.id))),
            [(0.25, Some(2)), (0.75, Some(1))]
        );
        (evaluator, found)
    });
    assert_eq!(found, [10.0, 20.0, 10.0, 20.0, 30.0, 10.0]);
    assert_eq!(rounds, [vec![10.0, 20.0], vec![30.0]]);
}
