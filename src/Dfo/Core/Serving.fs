namespace Dfo

open System
open Dfo.Numerics
open Dfo.Estimation

/// Answers a solver's request from what the session knows, or makes the session wait for the points that it lacks.
module internal Serving =

    let private withoutValues (standing: Standing) (session: Session) (x: float[]) : Trial voption =
        ValueSome(Trial.withoutValues standing session.Setup.Constraints.Length x)

    let private rejected (session: Session) (x: float[]) : Trial voption =
        if Setup.admits x session.Setup then ValueNone else withoutValues Standing.Rejected session x

    /// The point under which the results of one are kept. A point that is not allowed stays as it is, and has none.
    let private keyOf (session: Session) (x: float[]) : float[] =
        if session.Ledger.Translation.Axes.Length > 0 && Setup.admits x session.Setup then
            Translation.canonical session.Ledger.Translation x
        else
            x

    /// The trial of a point on the grid, where it costs nothing.
    let evaluated (session: Session) (x: float[]) : Trial voption =
        let key, ledger = keyOf session x, session.Ledger

        match PointMap.tryFind key ledger.Evaluated with
        | ValueSome evaluation -> ValueSome(Ledger.trial x evaluation ledger)
        | ValueNone when not session.Problem.Traits.IsAsynchronous -> rejected session x
        | ValueNone ->
            match PointMap.tryFind key session.Replaced with
            | ValueSome other ->
                Option.toValueOption other
                |> ValueOption.bind (fun other -> PointMap.tryFind other ledger.Evaluated)
                |> ValueOption.map (Ledger.placed ledger)
                |> ValueOption.orElse (withoutValues Standing.Rejected session x)
            | ValueNone -> rejected session x

    let private estimated (session: Session) (x: float[]) : Trial voption =
        match PointMap.tryFind (keyOf session x) session.Ledger.Estimated with
        | ValueSome outputs ->
            let translation = session.Ledger.Translation
            let objective = if isNull outputs then nan else Observations.objective translation.Observations outputs
            ValueSome(Translation.toTrial translation 0 x (objective, outputs))
        | ValueNone when session.Setup.HasSurrogate || not (Setup.admits x session.Setup) -> rejected session x
        | ValueNone -> withoutValues Standing.Failed session x

    /// Waits for the points under way, and then for these, which get the next ids.
    let private await (need: Need) (points: float[] list) (session: Session) : Session = {
        session with
            Need = need
            Waiting = session.UnderWay @ List.mapi (fun k x -> { Pending.Id = session.Issued + 1 + k; X = x }) points
            Issued = session.Issued + points.Length
    }

    /// The points that have no trial and are not under way, each once.
    let missing (points: float[][]) (trials: Trial voption[]) (session: Session) : float[] list =
        match session.UnderWay, points with
        | [], [| x |] -> [ keyOf session x ]
        | underWay, _ ->
            let unknown =
                points
                |> Seq.indexed
                |> Seq.filter (fun (i, _) -> trials[i].IsNone)
                |> Seq.map (snd >> keyOf session)

            List.ofSeq (Linq.Enumerable.Except(unknown, Seq.map (fun (p: Pending) -> p.X) underWay, Point.comparer))

    /// A part of the evaluation behind a trial; nothing for one without values, or for an estimate.
    let private partOf (ledger: Ledger) (part: Evaluation -> float[]) (trial: Trial) : float[] =
        if Trial.hasValues trial && trial.Number >= 1 && trial.Number <= ledger.Count then
            part (PointMap.recent (ledger.Count - trial.Number) ledger.Evaluated)
        else
            [||]

    /// The trial of the evaluation with this id, unless it was given up.
    let private tryResult (ledger: Ledger) (id: int) : Trial option =
        Seq.init ledger.Count (fun age -> PointMap.recent age ledger.Evaluated)
        |> Seq.tryFind (fun found -> found.Id = id)
        |> Option.map (Ledger.placed ledger)

    /// The trial of a point, or what stands for it while it is under way.
    let soFar (session: Session) (x: float[]) : Trial =
        evaluated session x
        |> ValueOption.defaultWith (fun () -> Trial.underWay session.Setup.Constraints.Length x)

    /// The session in which the solver knows of these points.
    let showing (points: float[][]) (session: Session) : Session =
        if session.Spare.IsEmpty then
            session
        else
            let shown = Collections.Generic.HashSet(Seq.map (keyOf session) points, Point.comparer)
            { session with Spare = session.Spare |> List.filter (shown.Contains >> not) }

    let serve (request: Request) (resume: Response -> Eval<obj>) (before: Session) : Session =
        let asked, ledger = Request.points request, before.Ledger
        let points = Mat.init asked.Length (fun i -> Setup.toGrid asked[i] before.Setup)
        let session = showing points before

        let answer (first: int) (trials: Trial[]) (session: Session) : Session = {
            session with
                Next = resume { Trials = trials; First = first; Spent = Ledger.spent ledger }
                Repeats = None
                IsConfirming = false
        }

        let repeat (points: float[][]) (session: Session) : Session =
            let free = Array.map (rejected session) points
            let paid = [| 0 .. points.Length - 1 |] |> Array.filter (fun i -> free[i].IsNone)

            match session.Repeats with
            | None when paid.Length > 0 ->
                await Need.All [ for i in paid -> keyOf session points[i] ] {
                    session with
                        Repeats = Some(Array.init paid.Length ((+) (session.Issued + 1)))
                }
            | Some ids when session.UnderWay |> List.exists (fun point -> Array.contains point.Id ids) ->
                await Need.All [] session
            | ids ->
                for i, id in Array.zip paid (defaultArg ids [||]) do
                    free[i] <-
                        tryResult ledger id
                        |> Option.toValueOption
                        |> ValueOption.orElse (withoutValues Standing.Rejected session points[i])

                answer 0 (free |> Array.map _.Value) session

        let answerAll (need: Need) (trials: Trial voption[]) : Session =
            if trials |> Array.forall _.IsSome then
                answer 0 (trials |> Array.map _.Value) session
            else
                await need (missing points trials session) session

        match request with
        | Request.Evaluate _ -> answerAll Need.All (Array.map (evaluated session) points)
        | Request.Note text -> answer 0 [||] { session with Ledger = Ledger.addNote text ledger }
        | Request.Outputs trials ->
            let widen (trial: Trial) = {
                trial with
                    Constraints = Array.append trial.Constraints (partOf ledger _.Extras trial)
            }

            answer 0 (Array.map widen trials) session
        | Request.Residuals trials ->
            answer 0 [| for trial in trials -> { trial with Constraints = partOf ledger _.Residuals trial } |] session
        | Request.Objectives trials ->
            let objectives (one: Evaluation) =
                if Ledger.tradesOff ledger then one.Costs else [| one.Cost |]

            answer 0 [| for trial in trials -> { trial with Constraints = partOf ledger objectives trial } |] session
        | Request.Race _ ->
            let trials = Array.map (evaluated session) points

            match trials |> Array.tryFindIndex _.IsSome with
            | Some winner -> answer winner [| trials[winner].Value |] session
            | None -> await Need.Any (missing points trials session) session
        | Request.Launch _ ->
            let trials = Array.map (evaluated session) points

            match if trials |> Array.forall _.IsSome then [] else missing points trials session with
            | [] ->
                answer 0 (Array.append points (Array.ofList session.Spare) |> Array.map (soFar session)) {
                    session with
                        Spare = []
                }
            | fresh -> await Need.All fresh session
        // One `ask` is for the blackbox or for the surrogate, never for both.
        | Request.Estimate _ when session.Setup.HasSurrogate && not session.UnderWay.IsEmpty ->
            await Need.All [] session
        | Request.Estimate _ -> answerAll Need.Estimates (Array.map (estimated session) points)
        | Request.Repeat _ -> repeat points session
        | Request.Recommend _ when session.Problem.Traits.IsNoisy && Setup.admits points[0] session.Setup ->
            let count =
                match session.Repeats with
                | Some ids -> ids.Length
                | None -> Confirming.onTheWay session.Setup ledger

            repeat (Array.create count points[0]) { session with Recommended = Some points[0]; IsConfirming = true }
        | Request.Recommend _ -> answer 0 [||] session
