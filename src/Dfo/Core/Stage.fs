namespace Dfo

/// A pure step from one immutable state to the next.
type Stage<'State> = 'State -> Eval<'State>

/// A state that knows whether its iteration has succeeded yet.
type IIteration =
    /// Whether a stage of this iteration has found a better point.
    abstract Succeeded: bool

/// Combines stages into a method's iteration.
[<RequireQualifiedAccess>]
module Stage =

    /// Does nothing.
    let skip (state: 'State) : Eval<'State> = Done state

    /// A stage that evaluates nothing.
    let update (change: 'State -> 'State) (state: 'State) : Eval<'State> = Done(change state)

    /// Runs a stage only where the condition holds.
    let onlyIf (condition: 'State -> bool) (stage: Stage<'State>) (state: 'State) : Eval<'State> =
        if condition state then stage state else Done state

    /// Runs the stages in order until the state is final.
    let until (isFinal: 'State -> bool) (stages: Stage<'State> list) (state: 'State) : Eval<'State> =
        Eval.foldUntil isFinal (fun state stage -> stage state) state stages

    /// Runs all the stages in order.
    let sequence (stages: Stage<'State> list) (state: 'State) : Eval<'State> = until (fun _ -> false) stages state

    /// Runs the stages in order until one succeeds.
    let firstSuccess<'State when 'State :> IIteration> (stages: Stage<'State> list) (state: 'State) : Eval<'State> =
        until (fun (state: 'State) -> state.Succeeded) stages state

/// Brings `>=>` into scope.
[<AutoOpen>]
module StageSyntax =

    /// One step, then the next.
    let (>=>) (first: 'T -> Eval<'U>) (second: 'U -> Eval<'V>) (input: 'T) : Eval<'V> = Eval.bind second (first input)
