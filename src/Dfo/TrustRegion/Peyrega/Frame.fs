namespace Dfo.TrustRegion.Peyrega

open System
open Dfo
open Dfo.Numerics
open Dfo.Geometry
open Dfo.Models

/// Goes between points and steps in a trust region.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Frame =

    /// A step shorter than this share of a coordinate is mostly rounding.
    let private resolution: float = 1e-13
    /// Widths stay between these, so that steps neither vanish nor overflow.
    let private narrowest: float = 1e-300
    let private widest: float = 1e307

    let private finest (coordinate: float) : float =
        max narrowest (resolution * abs coordinate)

    /// Whether floating point can tell no step of this radius from the centre.
    let isTooFine (radius: float) (centre: Trial) (state: State) : bool =
        Array.forall2 (fun unit coordinate -> radius * unit <= finest coordinate) state.Units centre.X

    /// The frame of a radius. It is no wider than a variable's range, so that its sample points can fill it.
    let create (radius: float) (centre: Trial) (state: State) : Frame =
        let setup = state.Setup

        let widths =
            state.Units
            |> Array.mapi (fun i unit ->
                Math.Clamp(radius * unit, finest centre.X[i], widest) |> min (setup.Upper[i] - setup.Lower[i]))

        { Centre = centre; Widths = widths; Coordinates = Coordinates.aligned widths centre.X setup }

    /// The frame of an incumbent, if there is one.
    let tryAround (side: Side) (state: State) : Frame option =
        State.incumbent side state
        |> Option.map (fun centre -> create (State.region side state).Radius centre state)

    /// The step to a point.
    let stepTo (x: float[]) (frame: Frame) : float[] =
        Vec.divide (Vec.subtract x frame.Centre.X) frame.Widths

    /// The point at a step, within the bounds.
    let pointAt (step: float[]) (frame: Frame) : float[] =
        Coordinates.toProblem step frame.Coordinates

    /// The trials other than the centre within so many radii, each with its step, nearest first.
    let neighbours (reach: float) (trials: Trial list) (frame: Frame) : (float[] * Trial)[] =
        [| for trial in trials -> stepTo trial.X frame, trial |]
        |> Array.filter (fun (step, _) -> Vec.norm step > 0.0 && Vec.norm step <= reach)
        |> Selection.nearest Int32.MaxValue fst
