namespace Dfo

open Dfo.Numerics

/// How the residuals of a calibration become its objective.
[<RequireQualifiedAccess>]
type Loss =
    /// The sum of squares, Σ r²: the default.
    | Squares
    /// r² up to the threshold δ and 2δ|r| − δ² beyond, so that outliers count for less. With standard deviations,
    /// 1.345 is the usual threshold.
    | Huber of threshold: float
    /// The sum of absolute values, Σ |r|.
    | Absolute
    /// The largest absolute value, max |r|.
    | Maximum

    /// The loss in words.
    override this.ToString() : string =
        match this with
        | Squares -> "sum of squares"
        | Huber threshold -> $"Huber loss beyond {Print.number threshold}"
        | Absolute -> "sum of absolute values"
        | Maximum -> "largest absolute value"

/// Applies a loss.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Loss =

    /// The objective of some residuals.
    let value (loss: Loss) (residuals: float[]) : float =
        match loss with
        | Loss.Squares -> Vec.dot residuals residuals
        | Loss.Huber limit ->
            residuals |> Array.sumBy (fun r -> if abs r <= limit then r * r else limit * (2.0 * abs r - limit))
        | Loss.Absolute -> Array.sumBy abs residuals
        | Loss.Maximum -> Vec.normInfinity residuals

    let private names: string list = [ "squares"; "huber"; "absolute"; "maximum" ]

    /// The loss's name in files and messages: squares, huber, absolute or maximum.
    let name (loss: Loss) : string =
        match loss with
        | Loss.Squares -> names[0]
        | Loss.Huber _ -> names[1]
        | Loss.Absolute -> names[2]
        | Loss.Maximum -> names[3]

    /// The loss of such a word, in any letter case. Huber's needs a threshold, and no other takes one.
    /// Raises `InvalidProblemException` otherwise.
    let ofName (word: string) (threshold: float option) : Loss =
        let losses = [ Loss.Squares; Loss.Huber(defaultArg threshold nan); Loss.Absolute; Loss.Maximum ]

        match losses |> List.tryFind (fun loss -> name loss = word.ToLowerInvariant()) with
        | Some loss when loss.IsHuber = threshold.IsSome -> loss
        | Some loss when loss.IsHuber ->
            refuse "the loss huber needs a threshold: the residual beyond which it is linear"
        | Some loss -> refuse $"the loss {name loss} takes no threshold"
        | None -> refuse $"""there is no loss '{word}'; the losses are {String.concat ", " names}"""
