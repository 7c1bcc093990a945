namespace Dfo

open System
open System.Globalization

/// What a calibration can say of a parameter. Only an estimated one has a standard error.
[<RequireQualifiedAccess>]
type Determination =
    /// The data determine it, so it has a standard error and an interval.
    | Estimated
    /// It lies on a bound, and the other errors hold with it there.
    | OnBound
    /// The active constraints leave it no room.
    | Constrained
    /// It can change, alone or with others, while the residuals stay the same.
    | Undetermined
    /// It is an integer, has steps or is one of a list, and the other errors hold with it as it is.
    | Discrete
    /// The problem holds it at one value, so it was not fitted.
    | Fixed
    /// There are no errors at all: `Calibration.Remarks` says why.
    | Unknown

    /// In words.
    override this.ToString() : string =
        match this with
        | Estimated -> "estimated"
        | OnBound -> "on a bound"
        | Constrained -> "held by constraints"
        | Undetermined -> "not determined by the data"
        | Discrete -> "discrete"
        | Fixed -> "fixed"
        | Unknown -> "error unknown"

/// A parameter of a calibration, and how well the data decide it.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Estimate
    internal
    (name: string, kind: Variable, value: float, determination: Determination, error: float, interval: float * float) =

    /// The name of its variable.
    member _.Name: string = name
    /// Its value at the best point.
    member _.Value: float = value
    /// The label of that value, if it is a choice.
    member _.Label: string option = kind.TryLabel value
    /// Whether it has an error, or why not.
    member _.Status: Determination = determination
    /// Its standard error, if it is estimated.
    member _.StandardError: float option = if determination.IsEstimated then Some error else None
    /// Its 95% confidence interval by the linear theory, cut at its bounds, if it is estimated.
    member _.Interval: (float * float) option = if determination.IsEstimated then Some interval else None

    /// A number, such as the value or an end of the interval, rounded at the second digit of the standard error.
    member _.Round(number: float) : string =
        if determination.IsEstimated && error > 0.0 && number <> 0.0 then
            let last, first = floor (log10 (error / 0.995)) - 1.0, floor (log10 (abs number))
            let isPlain = last >= -6.0 && last <= 0.0 && first < 6.0

            let format =
                if isPlain then $"F{int -last}" else $"0.{String('0', int (Math.Clamp(first - last, 0.0, 14.0)))}e0"

            number.ToString(format, CultureInfo.InvariantCulture)
        else
            Print.number number

    member private this.Display: string = this.ToString()

    /// Such as "k = 0.81 ± 0.12".
    override this.ToString() : string =
        if determination.IsEstimated then
            $"{name} = {this.Round value} ± {this.Round error}"
        else
            $"{name} = {defaultArg this.Label (Print.number value)} ({determination})"
