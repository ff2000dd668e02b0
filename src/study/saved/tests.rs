use super::*;
use crate::engine::Options;
use crate::testing::{Generator, brute_force, bundled, members};

fn solved(question: &Question) -> Answer {
    question.solve(&Options::default(), &Budget::unlimited()).unwrap()
}

fn read(bytes: &[u8]) -> Result<Answer> {
    Answer::from_bytes("saved", bytes, &Budget::unlimited())
}

fn lambda() -> Answer {
    solved(&bundled("lambda").read_constraints("models/lambda-observations.json").unwrap())
}

#[test]
fn a_saved_set_with_one_more_constraint_is_the_set_solved_from_scratch() {
    let narrowed = (0..300).filter(|&seed| {
        let mut generator = Generator::new(seed, 4);
        let constraints = (0..seed % 3).map(|_| generator.constraint()).collect();
        let goal = generator.formula(1, true);
        let first = generator.question(constraints);
        let first = if seed % 2 == 0 { first.goal(&goal, Some(6)).unwrap() } else { first };
        let more = json!({"constraints": [generator.constraint()]}).to_string();
        let second = first.clone().constraints_from_bytes("more", more.as_bytes()).unwrap();

        let reloaded = read(&solved(&first).to_bytes().unwrap()).unwrap();
        assert_eq!(members(reloaded.solutions()), brute_force(&first), "{}", generator.file);
        let study = reloaded.study().and(&second).unwrap();
        let options = Options::default();
        let budget = Budget::unlimited();
        let answer = study.solve(&options, &budget).unwrap();
        let expected = brute_force(&second);
        assert_eq!(members(answer.solutions()), expected, "{more} on {}", generator.file);
        assert_eq!(members(solved(&second).solutions()), expected);
        assert_eq!(answer.study.progress(&budget).unwrap().rows.iter().filter(|row| !row.effort.saved).count(), 1);
        assert_eq!(answer.list(&budget).unwrap().map(Result::unwrap).count(), expected.len());
        assert_eq!(study.first_solutions(usize::MAX, &options, &budget).unwrap().len(), expected.len());
        !expected.is_empty() && expected != brute_force(&first)
    });
    assert!(narrowed.count() > 20);
}

#[test]
fn any_damage_is_refused() {
    let bytes = lambda().to_bytes().unwrap();
    for at in (0..bytes.len()).step_by(7) {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1 << (at % 8);
        assert!(matches!(read(&flipped), Err(Error::Input(_))), "bit flipped at {at}");
        assert!(matches!(read(&bytes[..at]), Err(Error::Input(_))), "cut at {at}");
    }
    let later = [MAGIC, b"2", &bytes[MAGIC.len() + 1..]].concat();
    assert!(read(&later).err().unwrap().to_string().contains("saved in format 2"));
}

#[test]
fn a_good_checksum_on_nonsense_is_refused() {
    let faults: [fn(&mut Header, &mut Body); 12] = [
        |header, _| header.solutions = 99,
        |header, _| header.order[0] = 2,
        |header, _| header.order[1] = header.order[0],
        |header, _| header.rows.truncate(1),
        |header, _| header.scope = Some(0),
        |_, body| body.variables[0] = body.variables[1],
        |_, body| body.sets[0].involved.clear(),
        |_, body| body.sets[0].nodes[0][1] = 7,
        |_, body| body.sets[0].nodes.last_mut().unwrap()[0] = body.variables.len() as u32 - 1,
        |header, _| header.united = 1,
        |_, body| body.boxes.push(vec![(999, true)]),
        |_, body| body.sets[0].root = u32::MAX,
    ];
    let bytes = lambda().to_bytes().unwrap();
    for (number, fault) in faults.into_iter().enumerate() {
        let (mut header, mut body) = unseal("saved", &bytes).unwrap();
        fault(&mut header, &mut body);
        assert!(matches!(read(&seal(&header, &body).unwrap()), Err(Error::Input(_))), "fault {number}");
    }
}

/// As a version with another variable order would have written `K[b] = 1 & K[c] = 0`.
#[test]
fn the_order_of_variables_in_the_file_need_not_be_ours() {
    let model = Model::from_json("test", r#"{"components": [{"name": "b"}, {"name": "c"}]}"#).unwrap();
    let answer = solved(&Question::new(model).require("K[b] = 1 & K[c] = 0").unwrap());
    for (variables, nodes) in [([0, 1], [[1, 1, 0], [0, 0, 2]]), ([1, 0], [[1, 0, 1], [0, 2, 0]])] {
        let (header, _) = unseal("saved", &answer.to_bytes().unwrap()).unwrap();
        let sets = vec![Packed { involved: vec![0, 1], nodes: nodes.to_vec(), root: 2 }];
        let reread =
            read(&seal(&header, &Body { variables: variables.to_vec(), sets, boxes: Vec::new() }).unwrap()).unwrap();
        assert_eq!(members(reread.solutions()), [vec![1, 0]].into());
    }
}

/// These files are never written again.
#[test]
fn files_of_format_1_open() {
    let budget = Budget::unlimited();
    let open = |name: &str| Answer::read(format!("tests/saved/format-1-{name}.synth"), &budget).unwrap();
    assert_eq!(members(open("whole").solutions()), members(lambda().solutions()));
    let finished = open("shard");
    let partial = open("partial-shard");
    assert_eq!((finished.stopped(), partial.stopped()), (None, Some(Stop::Timeout)));
    let resumed = partial.study().solve(&Options::default(), &budget).unwrap();
    let merged = Answer::merge(&[finished, resumed], &budget).unwrap();
    assert_eq!(merged.solutions().count(&budget).unwrap(), 537u32.into());
}

#[test]
fn a_saved_model_is_the_model_that_it_was_saved_from() {
    let never_on = crate::testing::model(json!({"components": [{"name": "a", "rule": {}}]}));
    for model in (0..100).map(|seed| Generator::new(seed, 5).model()).chain([never_on]) {
        let reloaded = read(&solved(&Question::new(model.clone())).to_bytes().unwrap()).unwrap();
        assert_eq!(reloaded.study.question.model.difference(&model), None);
    }
}
