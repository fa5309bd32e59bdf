//! The rest of the world, which makes objects of any class and calls any of their methods with any arguments.

use rustc_hash::{FxHashMap, FxHashSet};

use super::solve::Solver;
use super::{InstanceId, Kind, NameId, Send, SendId};
use crate::analysis::locks::contract::{Invocation, Part, RecordId};
use crate::analysis::locks::flow::{Cell, Value};
use crate::analysis::locks::kinship::{Age, Origin};
use crate::syntax::{Callers, Signature, Symbol, Type};
use crate::types::{self, Caller, FieldId};

/// Here there is no coarser analysis to fall back on, so the sets are kept small.
const MOST_NAMES: u32 = 24;

#[derive(Default)]
pub(super) struct World {
    /// Calls that ask the same of an unknown object share one list of callees, which keeps the analysis linear.
    callees: FxHashMap<(Type, Symbol, Option<Signature>, Vec<bool>), InstanceId>,
    /// The cointerfaces of the methods of each name. Callers that are of the same ones are bound alike.
    cointerfaces: FxHashMap<Symbol, FxHashSet<Type>>,
    /// The future of a call to any method.
    any_future: Option<(SendId, Origin)>,
}

impl Solver<'_> {
    pub(super) fn open_to_the_world(&mut self) {
        let table = self.it.contracts.table;
        self.it.flow.most_names = Some(MOST_NAMES);
        for class in table.ids().filter(|&id| table[id].kind == types::Kind::Class) {
            let name = self.new_name(Some(class), None);
            self.tables.by_class.insert(class, name);
        }
        for method in table.ids().flat_map(|id| &table[id].methods) {
            if let Callers::With(cointerface) = &method.callers {
                self.world.cointerfaces.entry(method.name.symbol).or_default().insert(cointerface.ty.clone());
            }
        }
        let (mut params, mut offered) = (Vec::new(), Vec::new());
        for (class, name) in Vec::from_iter(table.ids().filter_map(|id| Some((id, *self.tables.by_class.get(&id)?)))) {
            params.extend((0..table[class].param_count as u32).map(|index| (name, FieldId { class, index })));
            for method in table.ancestors(class).flat_map(|it| table.methods_of(it)) {
                if !matches!(table[method].callers, Callers::This) {
                    offered.extend(self.shared(Part::Method(method), name).map(|id| (id, table[method].params.len())));
                }
            }
        }
        let callee = self.new_instance(Kind::OneOf(offered.iter().map(|&(id, _)| id).collect()), NameId::ANYONE);
        let mut fields = table.ids().flat_map(|id| &table[id].fields);
        let keeps_futures = fields.any(|field| field.annotation.ty.any(&|part| matches!(part, Type::Fut(_))));
        let origin = if keeps_futures { Origin::Stored } else { Origin::Passed };
        self.world.any_future = Some((self.add_send(Send { call: None, callee }), origin));
        for (name, param) in params {
            let cell = self.field(name, param);
            self.put_anything(cell, Age::Older);
        }
        for (id, count) in offered {
            for record in (0..count).map(RecordId::parameter).chain([RecordId::CALLER]) {
                self.put_anything(self.it.cell(id, record), Age::Unknown);
            }
        }
    }

    pub(super) fn put_anything(&mut self, cell: Cell, age: Age) {
        self.it.flow.put(cell, Value::Object(NameId::ANYONE, age));
        if let Some((send, origin)) = self.world.any_future {
            self.it.flow.put(cell, Value::Future(send, age, origin));
        }
    }

    /// The methods that a call may go to. They are open to any arguments already.
    pub(super) fn any_callee(&mut self, call: &Invocation<'_>) -> InstanceId {
        let table = self.it.contracts.table;
        let admits = |cointerface: &Type| matches!(&call.caller, Caller::Of(own) if table.is_subtype(own, cointerface));
        let admitted = self.world.cointerfaces.get(&call.method()).into_iter().flatten().map(admits).collect();
        let key = (call.receiver_type.clone(), call.method(), call.call.signature().cloned(), admitted);
        if let Some(&known) = self.world.callees.get(&key) {
            return known;
        }
        let callees = table
            .instances_of(&call.receiver_type)
            .into_iter()
            .filter_map(|class| self.shared(Part::Method(call.bound(table, class)?), self.tables.by_class[&class]));
        let callees = callees.collect();
        let id = self.new_instance(Kind::OneOf(callees), NameId::ANYONE);
        self.world.callees.insert(key, id);
        id
    }
}
