namespace Dfo

open System.Runtime.CompilerServices

/// The ledger that goes with each state that a runner has shown to the user, for a branch from that state. States are
/// of any type and have no field for it, so it is attached to the object, and lives as long as that does.
module internal Checkpoints =

    /// No ledger for an object that two runs have shown: it is a constant, and belongs to neither.
    let private attached: ConditionalWeakTable<obj, (obj * Ledger) option> = ConditionalWeakTable()

    /// Attaches a run's ledger to those of the objects that have none yet.
    let attach (run: obj) (ledger: Ledger) (keys: obj list) : unit =
        for key in List.filter (isNull >> not) keys do
            match attached.GetValue(key, (fun _ -> Some(run, ledger))) with
            | Some(owner, _) when not (obj.ReferenceEquals(owner, run)) -> attached.AddOrUpdate(key, None)
            | _ -> ()

    /// The ledger of the first of the objects that has one.
    let tryFind (keys: obj list) : Ledger option =
        keys
        |> List.filter (isNull >> not)
        |> List.tryPick (fun key -> snd (attached.TryGetValue key) |> Option.map snd)
