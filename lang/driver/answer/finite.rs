//! Whether disequalities have a solution, when some types have only a few values.
//!
//! Once the other variables have values, a disequality rules out at most one value of each variable in it. So a
//! variable with more values than disequalities can be chosen last, and is set aside with them. What then remains is
//! over small types, and is searched.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::constraints::Disequality;
use crate::driver::{Halt, Meter};
use crate::rules::{ConId, System, Term, Type, TypeHead, TypeId, VarId};
use crate::stack::deep;

const ENDLESS: usize = usize::MAX;

/// `types` holds the type of each variable. One that is not known is taken to have endlessly many values.
pub fn is_satisfiable(
    system: &System,
    types: &[Option<Type>],
    disequalities: &[Disequality],
    meter: &mut Meter,
) -> Result<bool, Halt> {
    let mut network = narrowed_down(system, types, disequalities, &|_| true, meter)?;
    let mut values: FxHashMap<&Type, Vec<Term>> = FxHashMap::default();
    for start in 0..disequalities.len() {
        let Some(cluster) = network.take_cluster(start) else { continue };
        let types = Vec::from_iter(cluster.variables.iter().filter_map(|&variable| types[variable].as_ref()));
        for &ty in &types {
            values.entry(ty).or_insert_with(|| values_of(system, ty));
        }
        let domains = Vec::from_iter(types.iter().map(|ty| &values[ty][..]));
        if !cluster.has_solution(&domains, meter)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The positions of the disequalities that cannot all be met just by choosing the variables that `are_free` last.
pub fn without_room(
    system: &System,
    types: &[Option<Type>],
    disequalities: &[Disequality],
    are_free: &dyn Fn(VarId) -> bool,
    meter: &Meter,
) -> Result<Vec<usize>, Halt> {
    let network = narrowed_down(system, types, disequalities, are_free, meter)?;
    Ok((0..disequalities.len()).filter(|&position| !network.is_settled[position]).collect())
}

fn narrowed_down<'n>(
    system: &System,
    types: &[Option<Type>],
    disequalities: &'n [Disequality],
    are_free: &dyn Fn(VarId) -> bool,
    meter: &Meter,
) -> Result<Network<'n>, Halt> {
    let mut network = Network::new(disequalities, types.len());
    let mut census = Census { system, meter, open: Vec::new(), known: FxHashMap::default() };
    let mut counts = vec![0; types.len()];
    for variable in (0..types.len()).filter(|&variable| are_free(variable) && !network.uses[variable].is_empty()) {
        counts[variable] = types[variable].as_ref().map_or(Ok(ENDLESS), |ty| census.count(ty, &[]))?;
    }
    network.set_aside_roomy_variables(&counts);
    Ok(network)
}

/// Counts the values of types.
struct Census<'c> {
    system: &'c System,
    meter: &'c Meter,
    /// The types whose constructors are being counted. To meet one again is to find it recursive.
    open: Vec<TypeId>,
    known: FxHashMap<(TypeId, Vec<usize>), usize>,
}

impl Census<'_> {
    /// `parameters` holds the count of each type variable.
    fn count(&mut self, ty: &Type, parameters: &[usize]) -> Result<usize, Halt> {
        self.meter.charge(1 + self.open.len())?;
        let id = match ty.head() {
            TypeHead::Variable(index) => return Ok(parameters.get(index).copied().unwrap_or(ENDLESS)),
            TypeHead::Data(id) => id,
        };
        let arguments = self.count_all(ty.arguments(), parameters)?;
        if id == TypeId::TUPLE {
            return Ok(product(&arguments));
        }
        // A type without constructors is one of functions, of characters, or of bound names.
        let system = self.system;
        if system[id].constructors.is_empty() || self.open.contains(&id) {
            return Ok(ENDLESS);
        }
        let key = (id, arguments);
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        self.open.push(id);
        let mut total: usize = 0;
        for &constructor in &system[id].constructors {
            total = total.saturating_add(product(&self.count_all(&system[constructor].fields, &key.1)?));
        }
        self.open.pop();
        self.known.insert(key, total);
        Ok(total)
    }

    fn count_all(&mut self, types: &[Type], parameters: &[usize]) -> Result<Vec<usize>, Halt> {
        deep(|| types.iter().map(|ty| self.count(ty, parameters)).collect())
    }
}

fn product(counts: &[usize]) -> usize {
    counts.iter().copied().fold(1, usize::saturating_mul)
}

/// The values of a type that has been counted, and has no more of them than there are disequalities.
fn values_of(system: &System, ty: &Type) -> Vec<Term> {
    let TypeHead::Data(id) = ty.head() else { return Vec::new() };
    let mut values = Vec::new();
    for &constructor in &system[id].constructors {
        let fields = match constructor {
            ConId::TUPLE => ty.arguments().to_vec(),
            _ => system[constructor].fields.iter().map(|field| field.instantiate(ty.arguments())).collect(),
        };
        let mut rows = vec![Vec::new()];
        for field in &fields {
            let parts = deep(|| values_of(system, field));
            let longer = |row: &Vec<Term>, part: &Term| [row, std::slice::from_ref(part)].concat();
            rows = rows.iter().flat_map(|row| parts.iter().map(move |part| longer(row, part))).collect();
        }
        values.extend(rows.into_iter().map(|row| system.construct(constructor, row)));
    }
    values
}

/// Which variable is in which disequality.
struct Network<'n> {
    disequalities: &'n [Disequality],
    members: Vec<IndexSet<VarId>>,
    uses: Vec<Vec<usize>>,
    is_settled: Vec<bool>,
}

impl<'n> Network<'n> {
    fn new(disequalities: &'n [Disequality], variables: usize) -> Self {
        let members_of = |disequality: &Disequality| {
            disequality.iter().flat_map(|(variable, term)| term.occurrences().chain([*variable])).collect()
        };
        let members: Vec<IndexSet<VarId>> = disequalities.iter().map(members_of).collect();
        let mut uses = vec![Vec::new(); variables];
        for (index, own) in members.iter().enumerate() {
            own.iter().for_each(|&variable| uses[variable].push(index));
        }
        Network { disequalities, members, uses, is_settled: vec![false; disequalities.len()] }
    }

    fn set_aside_roomy_variables(&mut self, counts: &[usize]) {
        let mut loads = Vec::from_iter(self.uses.iter().map(Vec::len));
        let mut roomy = Vec::from_iter((0..counts.len()).filter(|&variable| counts[variable] > loads[variable]));
        while let Some(variable) = roomy.pop() {
            for &index in &self.uses[variable] {
                if std::mem::replace(&mut self.is_settled[index], true) {
                    continue;
                }
                for &other in &self.members[index] {
                    roomy.extend((loads[other] == counts[other]).then_some(other));
                    loads[other] -= 1;
                }
            }
        }
    }

    /// The disequalities that are linked to this one by their variables, unless they have been dealt with.
    fn take_cluster(&mut self, start: usize) -> Option<Cluster<'n>> {
        if std::mem::replace(&mut self.is_settled[start], true) {
            return None;
        }
        let (mut variables, mut found, mut next) = (self.members[start].clone(), vec![start], 0);
        while let Some(&variable) = variables.get_index(next) {
            for &index in &self.uses[variable] {
                if !std::mem::replace(&mut self.is_settled[index], true) {
                    variables.extend(&self.members[index]);
                    found.push(index);
                }
            }
            next += 1;
        }
        let mut tests = vec![Vec::new(); variables.len() + 1];
        for index in found {
            let last = self.members[index].iter().filter_map(|variable| variables.get_index_of(variable)).max();
            tests[last.map_or(0, |position| position + 1)].push(&self.disequalities[index]);
        }
        Some(Cluster { variables, tests })
    }
}

struct Cluster<'n> {
    /// In the order in which they are given values.
    variables: IndexSet<VarId>,
    /// For each count of variables with values, the disequalities that the last of them decides.
    tests: Vec<Vec<&'n Disequality>>,
}

impl Cluster<'_> {
    /// Backtracks over `domains`, which holds the values of each variable. Each value that is taken back is a step.
    fn has_solution(&self, domains: &[&[Term]], meter: &mut Meter) -> Result<bool, Halt> {
        // If no value is named, those not yet used are all alike, and one of them stands for the rest.
        let mut pairs = self.tests.iter().flatten().copied().flatten();
        let is_symmetric = pairs.all(|(_, term)| term.as_variable().is_some());

        // For each variable with a value: the position of that value, and how many positions are in use by then.
        let mut chosen: Vec<(usize, usize)> = Vec::new();
        loop {
            let tests = &self.tests[chosen.len()];
            meter.charge(1 + tests.len())?;
            let value = |variable| {
                let position = self.variables.get_index_of(&variable)?;
                Some(domains[position][chosen[position].0].clone())
            };
            let is_equal = |(variable, term): &(VarId, Term)| value(*variable) == Some(term.substitute(&mut &value));
            let is_consistent = tests.iter().all(|disequality| !disequality.iter().all(is_equal));

            if is_consistent && chosen.len() == domains.len() {
                return Ok(true);
            } else if is_consistent {
                chosen.push((0, chosen.last().map_or(1, |&(_, used)| used)));
                continue;
            }
            loop {
                meter.stats.steps += 1;
                let Some((position, _)) = chosen.pop() else { return Ok(false) };
                let used = chosen.last().map_or(0, |&(_, used)| used);
                if position + 1 < domains[chosen.len()].len() && (!is_symmetric || position < used) {
                    chosen.push((position + 1, used.max(position + 2)));
                    break;
                }
            }
        }
    }
}
