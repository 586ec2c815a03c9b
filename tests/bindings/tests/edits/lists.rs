//! `List`, and changing long lists.

use yang_runtime::{Content, List, Tree};
use yang_test_bindings::router::{Data, router::filter::Rule};

use crate::faults;

#[test]
fn a_list_agrees_with_a_vec_under_any_changes() {
    for seed in 0..40 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let most = [6, 20, 200][seed as usize % 3];
        let mut list = List::<Rule>::new();
        let mut model = Vec::<String>::new();
        for round in 0..600 {
            let name = rng.usize(..most).to_string();
            let position = model.iter().position(|other| *other == name);
            assert_eq!(list.position(&name), position, "seed {seed}");
            match (rng.u8(..20), position) {
                (0..8, _) => {
                    assert_eq!(list.insert(Rule::new(&name)).is_some(), position.is_some());
                    model.extend(position.is_none().then_some(name));
                }
                (8..12, Some(position)) => {
                    assert_eq!(list.remove(&name).unwrap().name, model.remove(position))
                }
                (12..17, Some(position)) => {
                    let to = rng.usize(..model.len());
                    assert!(list.move_to(&name, to));
                    model.remove(position);
                    model.insert(to, name);
                }
                (17..19, Some(position)) => {
                    model[position] = format!("renamed {round}");
                    list.get_mut(&name)
                        .unwrap()
                        .name
                        .clone_from(&model[position]);
                }
                (19, _) => assert!(list.iter_mut().map(|rule| &rule.name).eq(&model)),
                _ => {}
            }
            assert!(list.iter().map(|rule| &rule.name).eq(&model), "seed {seed}");
        }
        assert!(
            list.iter()
                .rev()
                .map(|rule| &rule.name)
                .eq(model.iter().rev())
        );
        assert!(list.into_iter().map(|rule| rule.name).eq(model));
    }
}

#[test]
fn a_repeated_key_is_found_after_entries_have_moved() {
    let mut data = Data::default();
    data.filter.rule = (0..20).map(|name| Rule::new(name.to_string())).collect();
    data.filter.rule.move_to("19", 0);
    data.filter.rule.get_mut("3").unwrap().name = "19".to_owned();
    assert_eq!(data.filter.rule.position("19"), Some(0));
    assert_eq!(
        faults(data.validate(Content::Config)),
        ["data-exists /router:filter/rule[name='19']"]
    );
}
