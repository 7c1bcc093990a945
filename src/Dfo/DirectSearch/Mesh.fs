namespace Dfo.DirectSearch

open System
open Dfo
open Dfo.Numerics

/// Mesh and frame sizes (Le Digabel, (5.5)), and the stages that change them.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Mesh =

    /// The frame is then 1e-12 of its first size, where the paper stops.
    [<Literal>]
    let private LastLevel: int = 40

    /// The mesh at level 0.
    let create (setup: Setup) : Mesh = {
        Scales = Setup.scales setup
        Granularity = setup.Granularity
        Levels = Array.zeroCreate (Setup.dimension setup)
    }

    /// ℓ: the level of the coarsest variable.
    let level (mesh: Mesh) : int = Array.min mesh.Levels

    /// A granular variable's size is a multiple of its step, and never less than one step.
    let private sizes (exponent: int -> int) (mesh: Mesh) : float[] =
        Array.init mesh.Levels.Length (fun i ->
            let size, step = Math.ScaleB(mesh.Scales[i], exponent mesh.Levels[i]), mesh.Granularity[i]
            if step > 0.0 then step * max 1.0 (floor (size / step)) else size)

    /// Δᵖ of each variable: how far the poll reaches.
    let frameSizes (mesh: Mesh) : float[] = sizes (fun level -> -level) mesh

    /// Δᵐ of each variable: the spacing of the lattice.
    let meshSizes (mesh: Mesh) : float[] =
        sizes (fun level -> -2 * max 0 level) mesh

    /// The point of the lattice through the centre that is nearest to centre + step.
    let project (centre: float[]) (step: float[]) (mesh: Mesh) : float[] =
        let spacing = meshSizes mesh

        Array.init centre.Length (fun i ->
            let count = Math.Round(step[i] / spacing[i], MidpointRounding.AwayFromZero)
            centre[i] + (if Double.IsFinite count then count * spacing[i] else step[i]))

    /// The lattice point in a direction that is given in frame sizes.
    let pointAlong (centre: float[]) (direction: float[]) (mesh: Mesh) : float[] =
        project centre (Vec.multiply direction (frameSizes mesh)) mesh

    /// Whether the frame is too small to go on.
    let isExhausted (mesh: Mesh) : bool = level mesh >= LastLevel

    /// Every variable so many levels finer; coarser if negative.
    let refine (levels: int) (mesh: Mesh) : Mesh = { mesh with Levels = Array.map ((+) levels) mesh.Levels }

    /// The published update: all variables double their frame after a dominating iteration, and halve it
    /// after an unsuccessful one.
    let isotropic (state: State) : Eval<State> =
        let change =
            match state.Verdict with
            | Verdict.Dominating -> -1
            | Verdict.Improving -> 0
            | Verdict.Unsuccessful -> 1

        Done { state with Mesh = refine change state.Mesh }
