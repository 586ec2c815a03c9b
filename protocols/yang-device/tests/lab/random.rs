//! Seeded configurations of the lab's model.

use serde_json::{Value, json};

/// SplitMix64, so that a seed means the same for ever.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// One of `items`, or sometimes none.
    fn maybe<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len() + 1)).cloned()
    }

    /// About two thirds of `items`, in any order.
    fn some_of<T: Clone>(&mut self, items: &[T]) -> Vec<T> {
        let mut chosen = Vec::new();
        for item in items {
            if self.below(3) > 0 {
                let place = self.below(chosen.len() + 1);
                chosen.insert(place, item.clone());
            }
        }
        chosen
    }

    /// A valid configuration. Its keys have the characters that the paths of some protocol must escape.
    pub fn config(&mut self) -> Value {
        let vlans = self.some_of(&[1, 20, 4094]);
        let profiles = self.some_of(&["slow", "fast"]);
        let ports = self.some_of(&["eth0", "1/0,a=[b] 'é'%"]);
        let rules = self.some_of(&["web", "a \"b\"", "<&>"]);
        let texts = ["x", "", " 10 ", "10"];
        let mut config = json!({
            "lab-vlans:vlans": {
                "vlan": Vec::from_iter(vlans.iter().map(|id| json!({"id": id, "name": self.maybe(&texts)}))),
            },
            "lab-ports:ports": {
                "port": Vec::from_iter(ports.iter().map(|name| self.port(name, &profiles, &vlans))),
                "profile": Vec::from_iter(profiles.iter().map(|name| {
                    json!({"name": name, "speed": self.pick(&[10, u32::MAX])})
                })),
            },
            "lab-system:system": {
                "hostname": self.maybe(&texts),
                "low": self.maybe(&[-128, 0]),
                "high": self.maybe(&[0, 127]),
                "tag": self.some_of(&["red", "blue"]),
                "resolver": self.some_of(&["a", "b", "c"]),
                "rule": Vec::from_iter(rules.iter().map(|name| {
                    json!({"name": name, "permit": self.maybe(&[true, false])})
                })),
                "ntp": self.maybe(&[json!({}), json!({"server": "clock"})]),
            },
        });
        remove_absent(&mut config);
        config
    }

    fn port(&mut self, name: &str, profiles: &[&str], vlans: &[u16]) -> Value {
        let mode = self.maybe(&["access", "trunk"]);
        let addressing = self.below(3);
        json!({
            "name": name,
            "mtu": self.maybe(&[68, 9000]),
            "profile": self.maybe(profiles),
            "vlan": self.maybe(vlans),
            "mode": mode,
            "tagged": self.maybe(&[true, false]).filter(|_| mode == Some("trunk")),
            "dhcp": (addressing == 1).then_some([Value::Null]),
            "address": (addressing == 2).then_some("192.0.2.1"),
        })
    }
}

fn remove_absent(value: &mut Value) {
    match value {
        Value::Object(members) => {
            members.retain(|_, member| !member.is_null() && *member != json!([]));
            members.values_mut().for_each(remove_absent);
        }
        Value::Array(entries) => entries.iter_mut().for_each(remove_absent),
        _ => {}
    }
}
