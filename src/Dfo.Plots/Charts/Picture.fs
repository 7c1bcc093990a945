namespace Dfo.Plots

open Plotly.NET

/// A chart with its caption. A notebook shows it inline, and `Report.ofPictures` on a page.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Picture = {
    /// A short title that says what the chart shows.
    Caption: string
    /// How to read it, in a sentence or two.
    Remark: string
    /// The chart itself, for any function of Plotly.NET.
    Chart: GenericChart
} with

    /// The caption.
    override this.ToString() : string = $"picture: {this.Caption}"

    member private this.Display: string = this.ToString()

/// Makes pictures.
[<RequireQualifiedAccess>]
module Picture =

    /// Any chart of Plotly.NET under a caption and above a remark.
    let ofChart (caption: string) (remark: string) (chart: GenericChart) : Picture = {
        Caption = caption
        Remark = remark
        Chart = chart
    }
