namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Subproblems

/// Models of hidden and yes/no constraints. These have no values to fit, only sides: a fence is the plane that
/// parts the points that broke one from those that did not, with the widest margin.
[<RequireQualifiedAccess>]
module internal Fence =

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

    /// Functions of the model's step that are positive where trials within reach of a radius had no values.
    let around (state: State) (radius: float) (model: LocalModel) : Quadratic[] =
        let n = model.Units.Length
        let reach = Reach * radius * sqrt (float n)

        let near =
            model.Neighbours
            |> Array.takeWhile (fun neighbour -> neighbour.Distance <= reach)
            |> Array.truncate (TrialsPerVariable * (n + 1))

        let informs = LocalModel.informs state model.Origin
        let good, bad = near |> Array.partition (_.Trial >> informs)
        let steps = Array.map (fun (neighbour: Neighbour) -> Vec.scale (1.0 / radius) neighbour.Step)

        let isWall (cause: int option, _) =
            let latest = List.truncate (4 * (n + 1)) state.Trials

            cause.IsSome
            || latest |> List.averageBy (fun trial -> if informs trial then 0.0 else 1.0) > WallShare

        [|
            for _, group in
                bad
                |> Array.groupBy (_.Trial >> Trial.barredBy state.Setup.Constraints state.Setup.Tolerance)
                |> Array.filter isWall do
                for fence in Separation.enclose (Array.append [| Array.zeroCreate n |] (steps good)) (steps group) ->
                    Quadratic.linear (fence.Constant + Caution) (Vec.scale (1.0 / radius) fence.Gradient)
        |]
