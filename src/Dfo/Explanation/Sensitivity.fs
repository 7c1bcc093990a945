namespace Dfo.Explaining

open Dfo
open Dfo.Models
open Dfo.Numerics
open Dfo.Subproblems

/// A Lagrange multiplier: by how much the cost falls for a unit more of the allowed excess.
type internal Multiplier = {
    Price: float
    Error: float
    /// The multiplier that would balance the whole gradient alone.
    Full: float
}

/// Estimates what each active limit costs. At a solution the gradient of the cost and the gradients of the active excesses,
/// each times its multiplier, add up to zero. What the models leave of that sum counts as error, so a run that has not
/// converged gets no figure.
module internal Sensitivity =

    /// A limit within this share of its usual excess may be what a run was still closing in on.
    let private near: float = 0.03

    /// The gradient of one quantity in some of a window's variables, and the model that it is from.
    type private Slope = { Gradient: float[]; Fit: Regression option }

    let private trySlope (places: int[]) (fit: Lazy<Regression option>) : Slope option =
        fit.Value
        |> Option.map (fun fit -> { Gradient = Array.map (Array.get fit.Model.Gradient) places; Fit = Some fit })

    let private tryNormal (evidence: Evidence) (w: int) (places: int[]) (j: int) : Slope option =
        match evidence.Restrictions[j].Dependence with
        | Dependence.Measured _ -> trySlope places (evidence.Excesses[j][w])
        | Dependence.Linear coefficients ->
            let window = evidence.Windows[w]

            let along (k: int) =
                let offset = evidence.Around.Offsets[window.Moved[k]]
                coefficients[offset.Index] * offset.Rate * window.Units[k]

            Some { Gradient = Array.map along places; Fit = None }

    let private tryBalance (isEquality: bool[]) (normals: float[][]) (gradient: float[]) : float[] option =
        let rows (equalities: bool) = [|
            for j in 0 .. normals.Length - 1 do
                if isEquality[j] = equalities then
                    { Normal = normals[j]; Offset = 0.0 }
        |]

        { Polyhedron.whole gradient.Length with EqualityRows = rows true; InequalityRows = rows false }
        |> Cone.tryMultipliers ((fun _ _ -> false), (fun _ -> true)) gradient
        |> Option.map (fun found ->
            isEquality
            |> Array.mapi (fun j own ->
                let place = isEquality |> Seq.take j |> Seq.filter ((=) own) |> Seq.length
                (if own then found.OfEqualities else found.OfInequalities)[place]))

    /// The multipliers of some limits, from the slopes of one window in some of its variables.
    let private balance
        (evidence: Evidence)
        (places: int[])
        (cost: Slope)
        (held: (int * Slope)[])
        : (int * Multiplier)[] =
        let size, lengths = Vec.norm cost.Gradient, held |> Array.map (fun (_, slope) -> Vec.norm slope.Gradient)
        let normals = Array.map2 (fun (_, slope) length -> Vec.scale (1.0 / length) slope.Gradient) held lengths
        let gradient = Vec.scale (1.0 / max 1e-300 size) cost.Gradient

        match tryBalance (held |> Array.map (fun (j, _) -> evidence.Restrictions[j].IsEquality)) normals gradient with
        | None -> [||]
        | Some shares ->
            let prices = Array.map2 (fun share length -> share * size / length) shares lengths
            let imbalance = size * Vec.norm (Mat.addRows normals shares gradient)
            let system = LeastSquares.factor 1e-8 (Mat.transpose places.Length normals)

            // Along this direction only the one limit changes. There is none if the limits depend on each other.
            let errorOf (k: int) =
                let unit = Vec.init held.Length (fun j -> if j = k then 1.0 else 0.0)
                let direction = LeastSquares.solve system unit
                let weights = Array.map2 (fun place weight -> 1 + place, weight) places direction

                let part (price: float) (slope: Slope) =
                    if price = 0.0 then
                        0.0
                    else
                        slope.Fit |> Option.fold (fun _ fit -> price * NestedModels.errorOf weights fit) 0.0

                let parts = Array.map2 (fun price (_, slope) -> part price slope) prices held

                if Vec.distance (Mat.apply normals direction) unit > 1e-6 then
                    infinity
                else
                    Vec.norm (Array.append [| part 1.0 cost; imbalance * Vec.norm direction |] parts) / lengths[k]

            held
            |> Array.mapi (fun k (j, _) -> j, { Price = prices[k]; Error = errorOf k; Full = size / lengths[k] })

    /// Discrete variables are held where they are, unless no other moves.
    let private inWindow (evidence: Evidence) (candidates: int[]) (w: int) : (int * Multiplier)[] =
        let window, offsets = evidence.Windows[w], evidence.Around.Offsets
        let all = Array.init window.Moved.Length id
        let isRelaxed = offsets |> Array.forall _.IsDiscrete
        let places = all |> Array.filter (fun k -> isRelaxed || not offsets[window.Moved[k]].IsDiscrete)

        let normals =
            candidates
            |> Array.choose (fun j -> tryNormal evidence w places j |> Option.map (fun slope -> j, slope))

        match
            trySlope places evidence.Cost[w], normals |> Array.filter (fun (_, slope) -> Vec.norm slope.Gradient > 0.0)
        with
        | Some cost, held when normals.Length = candidates.Length && held.Length > 0 ->
            balance evidence places cost held
        | _ -> [||]

    /// Known to within a third, or known to be small.
    let private isClear (found: Multiplier) : bool =
        found.Error <= abs found.Price / 6.0 || abs found.Price + 2.0 * found.Error <= 0.02 * found.Full

    /// The estimate with the least error. Where the next one disagrees beyond its own error, that counts too.
    let private surest (estimates: Multiplier[]) : Multiplier =
        let sorted = Array.sortBy _.Error estimates

        match Array.tryItem 1 sorted with
        | Some second -> {
            sorted[0] with
                Error = max sorted[0].Error (0.5 * abs (second.Price - sorted[0].Price) - second.Error)
          }
        | None -> sorted[0]

    let private among (evidence: Evidence) (candidates: int[]) : Map<int, Multiplier> =
        Array.init (if candidates.Length = 0 then 0 else evidence.Windows.Length) (inWindow evidence candidates)
        |> Array.concat
        |> Array.filter (fun (_, found) -> found.Error < infinity)
        |> Array.groupBy fst
        |> Array.map (fun (j, estimates) -> j, surest (Array.map snd estimates))
        |> Array.filter (snd >> isClear)
        |> Map.ofArray

    /// The multipliers that the evaluations determine, by the place of their restriction.
    let multipliers (evidence: Evidence) : Map<int, Multiplier> =
        let where (holds: Restriction -> bool) =
            Array.init evidence.Restrictions.Length id |> Array.filter (fun j -> holds evidence.Restrictions[j])

        let isNear (one: Restriction) =
            one.HasSlope
            && -one.Excess
               <= max
                   (near * one.Usual)
                   (if one.Stated.StandardError > 0.0 then 4.0 * one.Stated.StandardError else 0.0)

        let active, wider = where _.Stated.Status.IsActive, where (fun one -> one.Stated.Status.IsActive || isNear one)
        let first = among evidence active

        if wider.Length = active.Length || not first.IsEmpty then
            first
        else
            among evidence wider
            |> Map.filter (fun j found -> Array.contains j active || found.Price > 0.02 * found.Full)

    /// A limit with what its multiplier means for the objective. One that has a price holds the point, so it is active.
    let priced (sense: Sense) (restriction: Restriction) (found: Multiplier) : LimitAtBest = {
        restriction.Stated with
            Status = LimitStatus.Active
            Sensitivity = Some((if sense.IsMaximize then 1.0 else -1.0) * restriction.Sign * found.Price + 0.0)
            SensitivityError = found.Error
    }
