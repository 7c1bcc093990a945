namespace Dfo.Subproblems

/// The directions that the walls through a point allow. Projecting steepest descent on them picks the walls to hold,
/// however many of them are redundant.
[<RequireQualifiedAccess>]
module internal Cone =

    /// The multipliers of the projection of a direction on the cone of these walls.
    let private coneMultipliers (touching: Wall[]) (direction: float[]) : Multipliers option =
        let cone = Polyhedron.whole direction.Length
        let equalities, inequalities = ResizeArray(), ResizeArray()

        for wall in touching do
            match wall.Name with
            | RowName.LowerBound i -> cone.LowerBounds[i] <- 0.0
            | RowName.UpperBound i -> cone.UpperBounds[i] <- 0.0
            | RowName.Equality _ -> equalities.Add { Normal = wall.Outward; Offset = 0.0 }
            | RowName.Inequality _ -> inequalities.Add { Normal = wall.Outward; Offset = 0.0 }

        let rows = { cone with EqualityRows = equalities.ToArray(); InequalityRows = inequalities.ToArray() }

        match DualActiveSet.nearestPoint rows direction with
        | QpOutcome.Optimal(_, multipliers) -> Some multipliers
        | _ -> None

    /// Which of the touching walls, in the order of `Wall.allOf`, the direction presses on.
    let pressed (touching: Wall[]) (direction: float[]) : bool[] =
        if Array.forall Wall.isBound touching then
            touching |> Array.map (fun wall -> Wall.along direction wall > 0.0)
        elif Array.forall Wall.isEquality touching then
            Array.create touching.Length true
        else
            match coneMultipliers touching direction with
            | None -> Array.create touching.Length true
            | Some multipliers ->
                let firstInequality = touching.Length - multipliers.OfInequalities.Length

                touching
                |> Array.mapi (fun k wall ->
                    match wall.Name with
                    | RowName.LowerBound i -> multipliers.OfBounds[i] < 0.0
                    | RowName.UpperBound i -> multipliers.OfBounds[i] > 0.0
                    | RowName.Equality _ -> true
                    | RowName.Inequality _ -> multipliers.OfInequalities[k - firstInequality] > 0.0)
