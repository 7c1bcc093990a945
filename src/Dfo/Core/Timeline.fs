namespace Dfo

open System

/// When and where one evaluation ran, on the run's clock.
[<Sealed>]
type Stint internal (id: int, place: string, began: TimeSpan, ended: TimeSpan) =
    /// The id under which the run asked for the evaluation.
    member _.Id: int = id
    /// The machine or the worker.
    member _.Place: string = place
    /// When its job got the point.
    member _.Began: TimeSpan = began
    /// When its job had the result.
    member _.Ended: TimeSpan = ended

/// Shows how a run used its jobs.
module internal Timeline =

    /// The stints of each job, in order. A job is the first at its place that was free, and a block counts once.
    let lanes (stints: Stint list) : Stint list list =
        let assign (lanes: Stint list list) (stint: Stint) =
            match
                lanes
                |> List.tryFindIndex (fun lane -> lane.Head.Place = stint.Place && lane.Head.Ended <= stint.Began)
            with
            | Some free -> List.updateAt free (stint :: lanes[free]) lanes
            | None -> lanes @ [ [ stint ] ]

        stints
        |> List.distinctBy (fun stint -> stint.Began, stint.Ended)
        |> List.sortBy _.Began
        |> List.fold assign []
        |> List.map List.rev

    /// The time of all calls, over the time of as many jobs as ever ran at once.
    let busyShare (stints: Stint list) : float option =
        let calls =
            stints
            |> List.map (fun stint -> stint.Began.TotalSeconds, stint.Ended.TotalSeconds)
            |> List.distinct

        let changes = calls |> List.collect (fun (began, ended) -> [ began, 1; ended, -1 ]) |> List.sort

        match changes |> List.scan (fun running (_, change) -> running + change) 0 |> List.max with
        | 0 -> None
        | jobs ->
            let whole = fst (List.last changes) - fst changes.Head
            Some(List.sumBy (fun (began, ended) -> ended - began) calls / (float jobs * whole))
