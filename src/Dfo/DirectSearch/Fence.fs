namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Subproblems

/// Models of hidden and yes/no constraints. These have no values to fit, only sides: a fence is the plane that
/// parts the points that broke one from those that did not, with the widest margin.
[<RequireQualifiedAccess>]
module internal Fence =

    /// The plane's offset should be free, but the dual method needs a definite Hessian.
    [<Literal>]
    let private OffsetWeight: float = 1e-4

    /// A fence stands this share of the margin nearer to the good side, since a failure teaches the models nothing.
    [<Literal>]
    let private Caution: float = 0.1

    /// Trials count up to this many times as far as a corner of the trusted box.
    [<Literal>]
    let private Reach: float = 10.0

    /// Of those, the nearest count: so many times n + 1.
    [<Literal>]
    let private TrialsPerVariable: int = 8

    /// Along a wall more than this share of the latest 4(n + 1) trials fail. Fewer failures may be mere chance.
    [<Literal>]
    let private WallShare: float = 0.3

    /// The linear function that is at most −1 on the good steps and at least 1 on the bad, with the least slope.
    let private trySeparate (good: float[][]) (bad: float[][]) : Quadratic option =
        let n = bad[0].Length

        let row sign step =
            Vec.scale sign (Array.append step [| 1.0 |])

        let rows = Array.append (Array.map (row 1.0) good) (Array.map (row -1.0) bad)
        let region = Polyhedron.whole (n + 1) |> Polyhedron.withInequalities rows (Array.create rows.Length -1.0)
        let hessian = Mat.identity (n + 1)
        hessian[n][n] <- OffsetWeight

        DualActiveSet.minimize region { Constant = 0.0; Gradient = Array.zeroCreate (n + 1); Hessian = hessian }
        |> QpOutcome.tryPoint
        |> Option.map (fun plane -> Quadratic.linear (plane[n] + Caution) plane[.. n - 1])

    /// Bad steps that no one plane cuts off are split by their direction. One amid the good ones gets no fence.
    let rec private enclose (good: float[][]) (bad: float[][]) : Quadratic list =
        match trySeparate good bad with
        | Some fence -> [ fence ]
        | None when bad.Length = 1 -> []
        | None ->
            bad
            |> Array.sortBy (Vec.normalize >> Vec.dot bad[0])
            |> Array.splitInto 2
            |> List.ofArray
            |> List.collect (enclose good)

    /// Which unrelaxable constraint a trial breaks first; none for a failure.
    let private cause (setup: Setup) (trial: Trial) : int option =
        Array.zip setup.Constraints trial.Constraints
        |> Array.tryFindIndex (fun (kind, value) ->
            trial.Standing.IsBarred && kind.IsUnrelaxable && value > setup.Tolerance)

    /// Functions of the model's step that are positive where trials within reach of a radius had no values.
    let around (state: State) (radius: float) (model: LocalModel) : Quadratic[] =
        let n = model.Units.Length
        let reach = Reach * radius * sqrt (float n)

        let near =
            model.Neighbours
            |> Array.takeWhile (fun neighbour -> neighbour.Distance <= reach)
            |> Array.truncate (TrialsPerVariable * (n + 1))

        let good, bad = near |> Array.partition (_.Trial >> LocalModel.hasValues)
        let steps = Array.map (fun (neighbour: Neighbour) -> Vec.scale (1.0 / radius) neighbour.Step)

        let isWall (cause: int option, _) =
            let latest = List.truncate (4 * (n + 1)) state.Trials

            cause.IsSome
            || latest |> List.averageBy (fun trial -> if LocalModel.hasValues trial then 0.0 else 1.0) > WallShare

        [|
            for _, group in bad |> Array.groupBy (_.Trial >> cause state.Setup) |> Array.filter isWall do
                for fence in enclose (Array.append [| Array.zeroCreate n |] (steps good)) (steps group) ->
                    { fence with Gradient = Vec.scale (1.0 / radius) fence.Gradient }
        |]
