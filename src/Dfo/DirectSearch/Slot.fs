namespace Dfo.DirectSearch

open Dfo

/// A place in the state where a stage keeps a value from one iteration to the next.
type Slot<'T> = private { Key: string; Initial: 'T }

/// Gives a stage a memory, so that a new stage needs no new kind of state. Keep only values that never change.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Slot =

    /// A slot and what it holds at first. Slots of one name and type are the same slot.
    let create (name: string) (initial: 'T) : Slot<'T> = { Key = $"{name}: {typeof<'T>}"; Initial = initial }

    /// What the slot holds.
    let read (slot: Slot<'T>) (state: State) : 'T =
        match state.Memory.TryGetValue slot.Key with
        | true, value -> unbox value
        | _ -> slot.Initial

    /// The state in which the slot holds a value.
    let write (slot: Slot<'T>) (value: 'T) (state: State) : State = {
        state with
            Memory = state.Memory.Add(slot.Key, box value)
    }

    /// The problem's traits, which every stage may read.
    let traits: Slot<Traits> = create "traits" Traits.usual
