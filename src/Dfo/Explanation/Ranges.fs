namespace Dfo.Explaining

open System
open Dfo

/// What the models say of one condition, at a point or of all of them there.
type internal Margin = {
    Cause: RangeEnd
    /// Positive where it is expected to break.
    Overshoot: float
    Error: float
    /// Whether the variable has no effect on it that the models can see, and they would see a small one.
    IsUntouched: bool
} with

    member this.SurelyHolds: bool = this.IsUntouched || this.Overshoot + 2.0 * this.Error <= 0.0
    member this.SurelyBreaks: bool = this.Overshoot - 2.0 * this.Error > 0.0
    member this.Breaks: bool = this.Overshoot > 0.0 && not this.IsUntouched

/// Moves one variable at a time through the models: how far it may go, how much it matters, and the slice.
module internal Ranges =

    /// The move that measures importance, as a share of the size.
    let private move: float = 0.05
    /// A range's end is given if the truth surely lies within this factor of it.
    let private precision: float = 2.0

    let private costChange (evidence: Evidence) (v: int) (offset: float) : float * float =
        if offset = 0.0 then 0.0, 0.0 else NestedModels.change evidence.Windows evidence.Cost v offset

    let private excessChange (evidence: Evidence) (v: int) (offset: float) (j: int) : float * float =
        let variable = evidence.Around.Offsets[v]

        match evidence.Restrictions[j].Dependence with
        | Dependence.Linear coefficients ->
            coefficients[variable.Index] * (variable.ValueAt offset - variable.Centre), 0.0
        | _ when offset = 0.0 -> 0.0, 0.0
        | _ -> NestedModels.change evidence.Windows evidence.Excesses[j] v offset

    let private limitMargins (evidence: Evidence) (v: int) (offset: float) : Margin list = [
        for j, one in Array.indexed evidence.Restrictions do
            if not one.Stated.IsBound then
                let change, error = excessChange evidence v offset j
                let excess = if one.IsEquality then abs (one.Excess + change) else one.Excess + change

                {
                    Cause = RangeEnd.Limit one.Stated.Name
                    Overshoot = excess - one.Tolerance
                    Error = error
                    IsUntouched = abs change <= 2.0 * error && 2.0 * error <= Limits.nearness * one.Usual
                }
    ]

    let private margins (evidence: Evidence) (v: int) (offset: float) : Margin list =
        let change, error = costChange evidence v offset
        let allowed = Prospects.notable * abs evidence.Around.Best.Objective

        { Cause = RangeEnd.Objective; Overshoot = change - allowed; Error = error; IsUntouched = false }
        :: limitMargins evidence v offset

    /// The offset of a bound. Half a period stands in for one.
    let private furthest (variable: Offset) (sign: float) : float =
        if variable.Kind.IsPeriodic then
            0.5 * sign
        else
            variable.Of(if sign > 0.0 then variable.Upper else variable.Lower)

    /// The values to look at on one side, outwards: those of a list, and otherwise ever longer steps.
    let private stations (variable: Offset) (sign: float) : float list =
        let last = min 1e3 (abs (furthest variable sign))
        let step, bound = variable.Kind.Granularity, (if sign > 0.0 then variable.Upper else variable.Lower)

        let real =
            [ for k in 0..100 -> 1e-8 * pown 1.3 k ]
            |> List.filter (fun t -> t < last)
            |> List.map (fun t -> variable.ValueAt(sign * t))

        let ending =
            if variable.Kind.IsPeriodic then
                [ variable.ValueAt(0.5 * sign) ]
            else
                List.filter Double.IsFinite [ bound ]

        match variable.Kind with
        | Variable.Ordered values -> values
        | _ when step > 0.0 -> real @ ending |> List.map (if sign > 0.0 then Grid.below step else Grid.above step)
        | _ -> real @ ending
        |> List.filter (fun value ->
            sign * (value - variable.Centre) > 0.0
            && (variable.Kind.IsPeriodic || sign * (bound - value) >= 0.0))
        |> List.distinct
        |> List.sortBy (fun value -> sign * value)

    let private offsetAt (variable: Offset) (value: float) : float =
        if variable.Kind.IsPeriodic then (value - variable.Centre) / variable.Size else variable.Of value

    /// Where the models expect a notable gain from one variable alone, the run has not closed in on it, and their slopes
    /// come from far away.
    let private isSettled (evidence: Evidence) (v: int) : bool =
        let variable, allowed = evidence.Around.Offsets[v], Prospects.notable * abs evidence.Around.Best.Objective

        let gains (offset: float) =
            let change, error = costChange evidence v offset
            change + 2.0 * error < -allowed && limitMargins evidence v offset |> List.forall (_.Breaks >> not)

        stations variable -1.0 @ stations variable 1.0 |> List.exists (offsetAt variable >> gains) |> not

    /// Bisects between a value that holds and one that breaks.
    let rec private crossing
        (variable: Offset)
        (breaks: float -> bool)
        (rounds: int)
        (inner: float, outer: float)
        : float =
        let halfway = 0.5 * inner + 0.5 * outer
        let middle = if variable.Kind.Granularity > 0.0 then Grid.nearest variable.Kind.Granularity halfway else halfway

        if rounds = 0 || variable.Kind.IsOrdered || middle = inner || middle = outer then inner
        elif breaks middle then crossing variable breaks (rounds - 1) (inner, middle)
        else crossing variable breaks (rounds - 1) (middle, outer)

    /// How far a variable may move on one side, and what ends that.
    let private reach (evidence: Evidence) (v: int) (sign: float) : float * RangeEnd =
        let variable = evidence.Around.Offsets[v]

        let at (value: float) =
            margins evidence v (offsetAt variable value)

        let distance (value: float) = abs (offsetAt variable value)
        let path = stations variable sign |> List.map (fun value -> value, lazy (at value))

        let lastWhile (holds: Margin list -> bool) =
            path |> List.takeWhile (fun (_, found) -> holds found.Value) |> List.map fst

        let sure = lastWhile (List.forall _.SurelyHolds)
        let expected = lastWhile (List.forall (fun margin -> margin.Error < infinity && not margin.Breaks))
        let lastOf (values: float list) = List.last (variable.Centre :: values)

        match List.skip expected.Length path with
        | [] when sure.Length = path.Length && Double.IsFinite(furthest variable sign) -> lastOf sure, RangeEnd.Bound
        | [] -> lastOf sure, RangeEnd.Unknown
        | (first, _) :: _ as beyond ->
            // A point on a limit breaks that at once, but the models need a small step to show it.
            let isProof (value: float) (margin: Margin) =
                let grace = if margin.Cause.IsObjective then 0.0 else Limits.nearness

                margin.SurelyBreaks
                && distance value <= max (precision * distance first) grace
                && distance (lastOf expected) <= max (precision * distance (lastOf sure)) grace

            let proof =
                beyond
                |> Seq.takeWhile (fun (value, _) -> distance value <= max (precision * distance first) Limits.nearness)
                |> Seq.tryPick (fun (value, found) ->
                    found.Value
                    |> List.filter (isProof value)
                    |> List.sortByDescending (fun margin -> margin.Overshoot / margin.Error)
                    |> List.tryHead)

            match proof with
            | Some margin -> crossing variable (at >> List.exists _.Breaks) 12 (lastOf expected, first), margin.Cause
            | _ -> lastOf sure, RangeEnd.Unknown

    /// What a move does to the cost and to each priced limit, and the error of that. A bound may leave only one side.
    let private effect (evidence: Evidence) (prices: Map<int, Multiplier>) (v: int) : float * float =
        let variable = evidence.Around.Offsets[v]

        let oneSide (offset: float) =
            let parts =
                costChange evidence v offset
                :: [
                    for KeyValue(j, found) in prices do
                        if found.Price <> 0.0 && not evidence.Restrictions[j].Stated.IsBound then
                            let change, error = excessChange evidence v offset j
                            found.Price * change, abs found.Price * error
                ]

            List.sumBy (fst >> abs) parts, List.sumBy snd parts

        let sides =
            [ -1.0; 1.0 ]
            |> List.filter (fun sign -> abs (furthest variable sign) >= move)
            |> List.map ((*) move >> oneSide)

        if sides.IsEmpty then 0.0, infinity else List.averageBy fst sides, List.averageBy snd sides

    /// A share is given if its error is below a quarter of it, or below a fortieth of the whole.
    let private shares (effects: (float * float)[]) : float option[] =
        let sound = effects |> Array.filter (fun (size, error) -> error <= size / 4.0) |> Array.sumBy fst

        let isClear (size: float, error: float) =
            sound > 0.0 && error <= max (size / 4.0) (sound / 40.0)

        let total = effects |> Array.filter isClear |> Array.sumBy fst
        effects |> Array.map (fun found -> if isClear found then Some(fst found / total) else None)

    /// Over three times the range, and a tenth of the size at least, as far as the model has something to say.
    let private slice (evidence: Evidence) (v: int) (lowest: float, highest: float) : SlicePoint list =
        let variable, best = evidence.Around.Offsets[v], evidence.Around.Best
        let width = max 0.1 (3.0 * max (abs (offsetAt variable lowest)) (abs (offsetAt variable highest)))
        let sign = if evidence.Around.Problem.Sense.IsMaximize then -1.0 else 1.0

        let isTold (offset: float) =
            let change, error = costChange evidence v offset
            error <= max (abs change / 8.0) (Prospects.notable * abs best.Objective / 4.0)

        let point (offset: float) (change: float) (error: float) (isFeasible: bool) : SlicePoint = {
            At = variable.ValueAt offset
            Objective = best.Objective + sign * change
            StandardError = error
            IsFeasible = isFeasible
        }

        // One window for a whole side, since a change of window would show as a kink.
        let upTo (last: float) : SlicePoint list = [
            let along (w: int) =
                NestedModels.changeIn evidence.Windows[w] evidence.Cost[w] v

            let surest = Seq.init evidence.Windows.Length along |> Seq.minBy (fun model -> snd (model last))

            for k in 1..20 do
                let offset = last * (float k / 20.0)
                let change, error = surest offset

                let isFeasible = limitMargins evidence v offset |> List.forall (_.Breaks >> not)
                point offset change error isFeasible
        ]

        let side (direction: float) =
            Seq.init 40 (fun k -> direction * min width (abs (furthest variable direction)) * pown 0.7 k)
            |> Seq.tryFind isTold
            |> Option.filter ((<>) 0.0)
            |> Option.fold (fun _ -> upTo) []

        match List.rev (side -1.0), side 1.0 with
        | [], [] -> []
        | below, above -> below @ [ point 0.0 0.0 0.0 true ] @ above

    /// One for each variable that is neither fixed nor a choice, in their order.
    let influences (evidence: Evidence) (prices: Map<int, Multiplier>) : Influence list =
        let settled = Array.init evidence.Around.Offsets.Length (isSettled evidence)

        let importances =
            settled
            |> Array.mapi (fun v holds -> if holds then effect evidence prices v else 0.0, infinity)
            |> shares

        let influence (v: int) (variable: Offset) : Influence =
            let side (sign: float) =
                if settled[v] then reach evidence v sign else variable.Centre, RangeEnd.Unknown

            let (lowest, below), (highest, above) = side -1.0, side 1.0

            {
                Name = evidence.Around.Problem.VariableNames[variable.Index]
                Best = variable.Centre
                Importance = importances[v]
                Lowest = lowest
                Below = below
                Highest = highest
                Above = above
                Slice = if settled[v] then slice evidence v (lowest, highest) else []
            }

        evidence.Around.Offsets |> Array.mapi influence |> List.ofArray
