namespace Dfo.Strategies

open Dfo

/// The state of `auto`.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type AutoState = internal {
    Relay: RelayState<Tactic>
} with

    /// The best trial so far.
    member this.Incumbent: Trial = this.Relay.Situation.Best
    /// The name of the method that is running; none at the end.
    member this.Method: string option = this.Relay.Stint |> Option.map _.Leg.Solver.Name
    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string =
        $"""leg {this.Relay.Situation.Legs + 1}, {defaultArg this.Method "finished"}: best {this.Incumbent}"""

/// The default solver: a relay of a model-based method and direct search.
[<RequireQualifiedAccess>]
module internal Auto =

    /// After so many legs in a row that found no new point to evaluate, there is none.
    [<Literal>]
    let private EmptyLegs: int = 12

    /// What to try, in order, each time that the best point has improved.
    let private agenda (situation: Situation<Tactic>) : Tactic list =
        let setup = situation.Setup
        let isHemmedIn = situation.Reports |> List.truncate 3 |> List.exists (_.Tally >> Tactic.isHemmedIn)

        [
            if Tactic.suitsSplit setup then
                Tactic.Split

            if not (Array.contains 0.0 setup.Granularity) then
                Tactic.Poll
            elif Feature.isIn setup Feature.Granular then
                yield! [ Tactic.Poll; Tactic.Refine ]
            elif isHemmedIn then
                yield! [ Tactic.Widen; Tactic.Poll; Tactic.Shake 0; Tactic.Shake 1; Tactic.Refine ]
            else
                yield! [ Tactic.Refine; Tactic.Poll ]
        ]

    /// The first leg, and with many variables the turns of models and `Split` that follow it.
    let private tryOpening (situation: Situation<Tactic>) : Tactic option =
        let followsTurn = (Tactic.tryBar (situation.Legs - 1) situation.Setup).IsSome

        match situation.Reports with
        | [] when not (Feature.isIn situation.Setup Feature.Granular) -> Some Tactic.Descend
        | last :: _ when followsTurn && not last.Tactic.IsSplit -> Some Tactic.Split
        | last :: _ when followsTurn -> Some(if last.Gained then Tactic.Refine else Tactic.Resume)
        | _ -> None

    /// Shakes come last in the order of tactics, by their count.
    let private nextShake (tried: Set<Tactic>) : Tactic =
        match tried.MaximumElement with
        | Tactic.Shake count -> Tactic.Shake(count + 1)
        | _ -> Tactic.Shake 0

    /// The next tactic. Past the agenda only shakes remain, and without a budget there are none: the run ends.
    let choose (situation: Situation<Tactic>) : Tactic option =
        let tried, hasBudget = situation.Fruitless, situation.Setup.Budget.IsSome
        let recent = List.truncate EmptyLegs situation.Reports

        let isUsedUp =
            recent.Length = EmptyLegs
            && recent |> List.forall (fun report -> report.Tally.Evaluations = 0 && not report.Gained)

        let latest = List.tryHead situation.Reports |> Option.map _.Tactic

        // The tactic that has just ended waits for another's turn: it stopped for a reason.
        let untried =
            agenda situation
            |> List.filter (fun tactic -> (hasBudget || not tactic.IsShake) && not (tried.Contains tactic))
            |> List.sortBy (fun tactic -> Some tactic = latest)

        match tryOpening situation, untried with
        | Some next, _
        | None, next :: _ -> Some next
        | None, [] when hasBudget && not isUsedUp -> Some(nextShake tried)
        | None, [] -> None

    /// The relay, for a problem without linear equalities.
    let relay: Solver<AutoState> =
        let inner =
            Relay.define "auto" Tactic.firstRound (fun situation ->
                choose situation |> Option.map (Tactic.leg situation))

        Solver<AutoState>(Definition.map (fun relay -> { Relay = relay }) _.Relay inner.Typed)
        |> Method.described
            "The default: models where they work, direct search where not, and restarts while budget remains"
        |> Method.treating DirectSearch.DirectSearch.features
